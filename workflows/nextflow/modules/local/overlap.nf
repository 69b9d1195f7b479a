process OVERLAP {
    tag "${meta.id}"
    label 'process_high'

    conda "${projectDir}/modules/layoutrobust/environment.yml"

    input:
    tuple val(meta), path(reads, stageAs: 'reads/*'), val(part)
    val chunks

    output:
    tuple val(meta), path("*.paf.gz"), emit: paf

    script:
    def args = task.ext.args ?: ''
    """
    layout-robust overlap ${reads} ${meta.technology} ${meta.pairs} \\
        --part ${part}/${chunks} \\
        --minimap2="${args}" \\
        --threads ${task.cpus} \\
        --output "${part}.paf.gz"
    """

    stub:
    """
    echo | gzip > "${part}.paf.gz"
    """
}
