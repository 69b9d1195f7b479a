process GATHER_READS {
    tag "${meta.id}"
    label 'process_single'

    conda "${projectDir}/modules/layoutrobust/environment.yml"

    input:
    tuple val(meta), path(reads, stageAs: 'reads/*')

    output:
    tuple val(meta), path("*.fa"), emit: reads

    script:
    """
    layout-robust gather ${reads} --output "${meta.id}.fa"
    """

    stub:
    """
    touch "${meta.id}.fa"
    """
}
