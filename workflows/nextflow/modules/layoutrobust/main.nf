process LAYOUTROBUST {
    tag "${meta.id}"
    label 'process_low'

    conda "${moduleDir}/environment.yml"

    input:
    tuple val(meta), path(reads, stageAs: 'reads/*'), path(paf, stageAs: 'overlaps/*')

    output:
    tuple val(meta), path("*.layout.tsv"), emit: layout
    tuple val(meta), path("*.contigs.fa.gz"), emit: fasta
    tuple val(meta), path("*.contigs.gfa.gz"), emit: gfa
    tuple val(meta), path("*.unplaced.tsv"), emit: unplaced
    tuple val(meta), path("*.summary.json"), emit: summary
    tuple val(meta), path("*.report.html"), emit: report
    tuple val(meta), path("*_mqc.json"), emit: multiqc
    tuple val("${task.process}"), val('layout-robust'), eval("layout-robust --version | cut -d ' ' -f 2"), topic: versions, emit: versions_layoutrobust

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    layout-robust layout \\
        ${paf} \\
        --reads ${reads} \\
        --threads ${task.cpus} \\
        --output "${prefix}.layout.tsv" \\
        --fasta "${prefix}.contigs.fa.gz" \\
        --gfa "${prefix}.contigs.gfa.gz" \\
        --unplaced "${prefix}.unplaced.tsv" \\
        --summary "${prefix}.summary.json" \\
        --report "${prefix}.report.html" \\
        --multiqc "${prefix}.layout_mqc.json" \\
        --sample "${prefix}" \\
        ${args}
    """

    stub:
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    touch "${prefix}".{layout.tsv,unplaced.tsv,summary.json,report.html,layout_mqc.json}
    echo | gzip > "${prefix}.contigs.fa.gz"
    echo | gzip > "${prefix}.contigs.gfa.gz"
    """
}
