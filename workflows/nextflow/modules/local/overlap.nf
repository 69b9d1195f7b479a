// The query must be the earlier chunk, or minimap2 reports nothing: see bin/split_reads.py.
process OVERLAP {
    tag "${meta.id}"
    label 'process_high'

    conda "${projectDir}/../snakemake/environment.yml"

    input:
    tuple val(meta), val(pair), val(flags), path(query, stageAs: 'query/*'), path(target, stageAs: 'target/*')

    output:
    tuple val(meta), path("*.paf.gz"), emit: paf
    tuple val("${task.process}"), val('minimap2'), eval("minimap2 --version"), topic: versions

    script:
    def args = task.ext.args ?: ''
    """
    minimap2 -t ${task.cpus} ${meta.overlap} ${args} ${flags} ${target} ${query} | gzip -1 > "${pair}.paf.gz"
    """

    stub:
    """
    echo | gzip > "${pair}.paf.gz"
    """
}
