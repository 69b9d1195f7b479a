process POLISH {
    tag "${meta.id}"
    label 'process_high'

    conda "${projectDir}/modules/layoutrobust/environment.yml"

    input:
    tuple val(meta), path(reads, stageAs: 'reads/*'), path(contigs), path(graph)
    val rounds

    output:
    tuple val(meta), path("*.polished.fa"), emit: fasta
    tuple val(meta), path("*.polished.gfa"), emit: gfa

    script:
    def args = task.ext.args ?: ''
    """
    layout-robust polish ${contigs} --reads ${reads} ${meta.technology} \\
        --rounds ${rounds} \\
        --threads ${task.cpus} \\
        --output "${meta.id}.polished.fa" \\
        --gfa ${graph} "${meta.id}.polished.gfa" \\
        ${args}
    """

    stub:
    """
    touch "${meta.id}".polished.{fa,gfa}
    """
}
