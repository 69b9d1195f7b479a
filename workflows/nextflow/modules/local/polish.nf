process POLISH {
    tag "${meta.id}"
    label 'process_high'

    conda "${projectDir}/../snakemake/environment.yml"

    input:
    tuple val(meta), path(reads, stageAs: 'reads/*'), path(contigs)
    val rounds

    output:
    tuple val(meta), path("*.polished.fa"), emit: fasta
    tuple val("${task.process}"), val('racon'), eval("racon --version"), topic: versions

    script:
    def args = task.ext.args ?: ''
    """
    gzip -dc ${contigs} > draft.fa
    for _ in \$(seq ${rounds}); do
        minimap2 -t ${task.cpus} ${meta.polish} draft.fa ${reads} > draft.paf
        racon -t ${task.cpus} --include-unpolished ${args} ${reads} draft.paf draft.fa > next.fa
        mv next.fa draft.fa
    done
    mv draft.fa "${meta.id}.polished.fa"
    """

    stub:
    """
    touch "${meta.id}.polished.fa"
    """
}
