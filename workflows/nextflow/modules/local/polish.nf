process POLISH {
    tag "${meta.id}"
    label 'process_high'

    conda "${projectDir}/../snakemake/environment.yml"

    input:
    tuple val(meta), path(reads, stageAs: 'reads/*'), path(contigs), path(graph)
    val rounds

    output:
    tuple val(meta), path("*.polished.fa"), emit: fasta
    tuple val(meta), path("*.polished.gfa"), emit: gfa
    tuple val("${task.process}"), val('racon'), eval("racon --version"), topic: versions

    script:
    def args = task.ext.args ?: ''
    """
    polish.py ${reads} ${contigs} "${meta.id}.polished.fa" \\
        --gfa ${graph} "${meta.id}.polished.gfa" \\
        --rounds ${rounds} \\
        --preset="${meta.polish}" \\
        --racon-args="${args}" \\
        --threads ${task.cpus}
    """

    stub:
    """
    touch "${meta.id}".polished.{fa,gfa}
    """
}
