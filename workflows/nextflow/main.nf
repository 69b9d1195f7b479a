// From long reads to polished contigs and, given a reference, their scores. See docs/workflows.md.

include { LAYOUTROBUST } from './modules/layoutrobust/main'
include { BWA } from './modules/local/bwa'
include { CHOOSE_CORE } from './modules/local/choose_core'
include { EVALUATE } from './modules/local/evaluate'
include { GATHER_READS } from './modules/local/gather_reads'
include { OVERLAP } from './modules/local/overlap'
include { POLISH } from './modules/local/polish'
include { SPLIT_READS } from './modules/local/split_reads'

// A sample as [meta, reads, reference or null]. Its meta carries each tool's preset.
def sample(id, reads, reference, technology) {
    def presets = [
        'ont': [overlap: '-x ava-ont', core: '-x ava-ont -w10', pairs: 'all', polish: '-x map-ont', bwa: '-x ont2d'],
        'ont-r10': [overlap: '-k25 -Xw31 -e0 -m100 -U1000', core: '-k21 -w100 -e0 -m100 -U1000', pairs: 'core', polish: '-x map-ont', bwa: '-x ont2d'],
        'pacbio': [overlap: '-x ava-pb', core: '-x ava-pb -w10', pairs: 'all', polish: '-x map-pb', bwa: '-x pacbio'],
        'hifi': [overlap: '-k28 -Xw63 -e0 -m100 -U1000', core: '-k28 -w200 -e0 -m100 -U1000', pairs: 'core', polish: '-x map-hifi', bwa: '-x pacbio'],
    ]
    if (!presets.containsKey(technology)) {
        error("technology `${technology}` of sample ${id} is not one of ont, ont-r10, pacbio, hifi")
    }
    if (!id.matches('\\w[\\w.-]*')) {
        error("`${id}` cannot name a sample; use letters, digits, `_`, `.` and `-`")
    }
    def pairs = params.pairs ?: presets[technology].pairs
    if (pairs != 'all' && pairs != 'core') {
        error("--pairs ${pairs} is neither all nor core")
    }
    return [[id: id] + presets[technology] + [pairs: pairs], reads, reference]
}

// The same name that the Snakemake workflow gives.
def nameOf(reads) {
    return reads.name.replaceFirst('\\.(fa|fna|fasta|fq|fastq|bam|ubam|sam)(\\.gz)?$', '').replaceAll('[^\\w.-]|^\\W', '_')
}

// racon tells the format from these endings alone. Any other reads are first gathered into such a file.
def suitsRacon(reads) {
    return !reads.isDirectory() && reads.name.matches('.*\\.(fa|fna|fasta|fq|fastq)(\\.gz)?')
}

// Nextflow takes a value that begins with `--` for the next parameter, and gives this one the value `true`.
def checkFlags(name, value) {
    if (value.toString() == 'true') {
        error("--${name} has no value; join the two with `=`, as in --${name}='--flag value'")
    }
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
        def id = params.sample ?: nameOf(reads)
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
            .collect { target -> [meta, "${query.simpleName}-${target.simpleName}".toString(), '', query, target] }
    }
}

// Each part of the rest as the query, with the whole core as the target, whichever name sorts first.
def restPairsOf(meta, core, parts) {
    return parts.collect { part -> [meta, part.simpleName, '--dual=yes', part, core] }
}

def jobCount(meta, chunks) {
    return (chunks * (chunks + 1)).intdiv(2) + (meta.pairs == 'core' ? chunks : 0)
}

workflow {
    def chunks = params.chunks.toString().toInteger()
    def rounds = params.rounds.toString().toInteger()
    if (chunks < 1 || rounds < 0) {
        error('--chunks must be 1 or more, and --rounds 0 or more')
    }
    checkFlags('overlap_args', params.overlap_args)
    checkFlags('layout_args', params.layout_args)
    checkFlags('racon_args', params.racon_args)
    ch_samples = channel.fromList(readSamples())
    ch_given = ch_samples.map { meta, reads, _reference -> [meta, reads] }
    ch_references = ch_samples.filter { _meta, _reads, reference -> reference != null }.map { meta, _reads, reference -> [meta, reference] }

    GATHER_READS(ch_given.filter { _meta, reads -> !suitsRacon(reads) })
    ch_reads = ch_given.filter { _meta, reads -> suitsRacon(reads) }.mix(GATHER_READS.out.reads)

    CHOOSE_CORE(ch_reads.filter { meta, _reads -> meta.pairs == 'core' }, chunks)
    ch_paired = ch_reads.filter { meta, _reads -> meta.pairs == 'all' }.mix(CHOOSE_CORE.out.core)
    ch_rest_pairs = CHOOSE_CORE.out.core.join(CHOOSE_CORE.out.rest).flatMap { meta, core, parts -> restPairsOf(meta, core, parts) }

    if (chunks > 1) {
        SPLIT_READS(ch_paired, chunks)
        ch_pairs = SPLIT_READS.out.chunks.flatMap { meta, files -> pairsOf(meta, files) }
    }
    else {
        ch_pairs = ch_paired.map { meta, reads -> [meta, '1-1', '', reads, reads] }
    }
    OVERLAP(ch_pairs.mix(ch_rest_pairs))

    // With a size, a sample goes on as soon as all its own pairs are done, and never with fewer.
    ch_overlaps = OVERLAP.out.paf
        .map { meta, paf -> [groupKey(meta, jobCount(meta, chunks)), paf] }
        .groupTuple()
        .map { key, pafs -> [key.getGroupTarget(), pafs] }
    LAYOUTROBUST(ch_reads.join(ch_overlaps))
    if (rounds > 0) {
        POLISH(ch_reads.join(LAYOUTROBUST.out.fasta).join(LAYOUTROBUST.out.gfa), rounds)
    }

    BWA(ch_reads.join(ch_references))
    EVALUATE(LAYOUTROBUST.out.layout.join(BWA.out.bam))

    channel.topic('versions')
        .map { _name, tool, version -> "${tool}: ${version}".toString() }
        .unique()
        .collectFile(name: 'versions.yml', storeDir: params.outdir, newLine: true, sort: true)
}
