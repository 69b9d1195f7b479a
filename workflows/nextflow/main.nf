// From long reads to polished contigs and, given a reference, their scores. See docs/workflows.md.

include { LAYOUTROBUST } from './modules/layoutrobust/main'
include { BWA } from './modules/local/bwa'
include { EVALUATE } from './modules/local/evaluate'
include { OVERLAP } from './modules/local/overlap'
include { POLISH } from './modules/local/polish'
include { SPLIT_READS } from './modules/local/split_reads'

// A sample as [meta, reads, reference or null]. Its meta carries each tool's preset.
def sample(id, reads, reference, technology) {
    def presets = [
        ont: [overlap: '-x ava-ont', polish: '-x map-ont', bwa: '-x ont2d'],
        pacbio: [overlap: '-x ava-pb', polish: '-x map-pb', bwa: '-x pacbio'],
        hifi: [overlap: '-k23 -Xw11 -e0 -m100', polish: '-x map-hifi', bwa: '-x pacbio'],
    ]
    if (!presets.containsKey(technology)) {
        error("technology `${technology}` of sample ${id} is not one of ont, pacbio, hifi")
    }
    if (!id.matches('\\w[\\w.-]*')) {
        error("`${id}` cannot name a sample; use letters, digits, `_`, `.` and `-`")
    }
    return [[id: id] + presets[technology], reads, reference]
}

def existing(path) {
    return path ? file(path, checkIfExists: true) : null
}

def readSamples() {
    if ((params.reads && params.samples) || (!params.reads && !params.samples)) {
        error('give either --reads FILE or --samples SHEET')
    }
    def reference = existing(params.reference)
    if (params.reads) {
        def reads = existing(params.reads)
        def id = params.sample ?: reads.simpleName.replaceAll('[^\\w.-]', '_')
        return [sample(id.toString(), reads, reference, params.technology)]
    }
    def sheet = existing(params.samples)
    def rows = sheet.splitCsv(header: true, strip: true, quote: '"', sep: sheet.text.contains('\t') ? '\t' : ',')
    def names = rows.collect { row -> row['sample'] }
    if (rows.any { row -> !row['sample'] || !row['reads'] } || names.toSet().size() < names.size()) {
        error("each row of ${sheet} needs its own `sample` and its `reads`")
    }
    return rows.collect { row ->
        def own = row['reference'] ? existing(sheet.resolveSibling(row['reference'])) : reference
        sample(row['sample'], existing(sheet.resolveSibling(row['reads'])), own, row['technology'] ?: params.technology)
    }
}

// Each chunk as the query, with itself and every later chunk as the target.
def pairsOf(meta, chunks) {
    return chunks.collectMany { query ->
        chunks
            .findAll { target -> query.simpleName.toInteger() <= target.simpleName.toInteger() }
            .collect { target -> [meta, "${query.simpleName}-${target.simpleName}".toString(), query, target] }
    }
}

workflow {
    def chunks = params.chunks.toString().toInteger()
    def rounds = params.rounds.toString().toInteger()
    if (chunks < 1 || rounds < 0) {
        error('--chunks must be 1 or more, and --rounds 0 or more')
    }
    ch_samples = channel.fromList(readSamples())
    ch_reads = ch_samples.map { meta, reads, _reference -> [meta, reads] }

    if (chunks > 1) {
        SPLIT_READS(ch_reads, chunks)
        ch_pairs = SPLIT_READS.out.chunks.flatMap { meta, files -> pairsOf(meta, files) }
    }
    else {
        ch_pairs = ch_reads.map { meta, reads -> [meta, '1-1', reads, reads] }
    }
    OVERLAP(ch_pairs)

    // With a size, a sample goes on as soon as all its own pairs are done, and never with fewer.
    ch_overlaps = OVERLAP.out.paf.groupTuple(size: (chunks * (chunks + 1)).intdiv(2))
    LAYOUTROBUST(ch_reads.join(ch_overlaps))
    if (rounds > 0) {
        POLISH(ch_reads.join(LAYOUTROBUST.out.fasta), rounds)
    }

    BWA(ch_samples.filter { _meta, _reads, reference -> reference != null })
    EVALUATE(LAYOUTROBUST.out.layout.join(BWA.out.bam))

    channel.topic('versions')
        .map { _name, tool, version -> "${tool}: ${version}".toString() }
        .unique()
        .collectFile(name: 'versions.yml', storeDir: params.outdir, newLine: true, sort: true)
}
