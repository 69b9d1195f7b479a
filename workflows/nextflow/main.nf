// From long reads to polished contigs and, given a reference, their scores. See docs/workflows.md.

include { LAYOUTROBUST } from './modules/layoutrobust/main'
include { BWA } from './modules/local/bwa'
include { EVALUATE } from './modules/local/evaluate'
include { GATHER_READS } from './modules/local/gather_reads'
include { OVERLAP } from './modules/local/overlap'
include { POLISH } from './modules/local/polish'

// A sample as [meta, reads, reference or null]. Its meta carries each tool's flags.
def sample(id, reads, reference, technology) {
    if (technology && !['ont', 'ont-r10', 'pacbio', 'hifi'].contains(technology)) {
        error("technology `${technology}` of sample ${id} is not one of ont, ont-r10, pacbio, hifi")
    }
    if (!id.matches('\\w[\\w.-]*')) {
        error("`${id}` cannot name a sample; use letters, digits, `_`, `.` and `-`")
    }
    def meta = [
        id: id,
        technology: technology ? '--technology=' + technology : '',
        pairs: params.pairs ? '--pairs=' + params.pairs : '',
        bwa: ['pacbio', 'hifi'].contains(technology) ? '-x pacbio' : '-x ont2d',
    ]
    return [meta, reads, reference]
}

// The same name that the Snakemake workflow gives.
def nameOf(reads) {
    return reads.name.replaceFirst('\\.(fa|fna|fasta|fq|fastq|bam|ubam|sam)(\\.gz)?$', '').replaceAll('[^\\w.-]|^\\W', '_')
}

// What BWA can read. Any other reads are first gathered into such a file.
def suitsBwa(reads) {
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

workflow {
    def chunks = params.chunks.toString().toInteger()
    def rounds = params.rounds.toString().toInteger()
    if (chunks < 1 || rounds < 0) {
        error('--chunks must be 1 or more, and --rounds 0 or more')
    }
    checkFlags('overlap_args', params.overlap_args)
    checkFlags('layout_args', params.layout_args)
    if (params.pairs && params.pairs != 'all' && params.pairs != 'core') {
        error("--pairs ${params.pairs} is neither all nor core")
    }
    if (params.racon_args) {
        log.warn('--racon_args has no effect, as `layout-robust polish` does the polishing')
    }
    ch_samples = channel.fromList(readSamples())
    ch_given = ch_samples.map { meta, reads, _reference -> [meta, reads] }
    ch_references = ch_samples.filter { _meta, _reads, reference -> reference != null }.map { meta, _reads, reference -> [meta, reference] }

    GATHER_READS(ch_given.filter { _meta, reads -> !suitsBwa(reads) })
    ch_reads = ch_given.filter { _meta, reads -> suitsBwa(reads) }.mix(GATHER_READS.out.reads)

    OVERLAP(ch_reads.combine(channel.of(1..chunks)), chunks)

    // With a size, a sample goes on as soon as all its own parts are done, and never with fewer.
    ch_overlaps = OVERLAP.out.paf
        .map { meta, paf -> [groupKey(meta, chunks), paf] }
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
