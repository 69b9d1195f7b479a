process EVALUATE {
    tag "${meta.id}"
    label 'process_low'

    conda "${projectDir}/modules/layoutrobust/environment.yml"

    input:
    tuple val(meta), path(layout), path(truth)

    output:
    tuple val(meta), path("*.evaluation.json"), emit: scores
    tuple val(meta), path("*.evaluation.html"), emit: report
    tuple val(meta), path("*_mqc.json"), emit: multiqc

    script:
    """
    layout-robust evaluate ${layout} \\
        --truth ${truth} \\
        --threads ${task.cpus} \\
        --json \\
        --output "${meta.id}.evaluation.json" \\
        --report "${meta.id}.evaluation.html" \\
        --multiqc "${meta.id}.evaluation_mqc.json" \\
        --sample "${meta.id}"
    """

    stub:
    """
    touch "${meta.id}".evaluation{.json,.html,_mqc.json}
    """
}
