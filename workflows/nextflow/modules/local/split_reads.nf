process SPLIT_READS {
    tag "${meta.id}"
    label 'process_single'

    conda "${projectDir}/../snakemake/environment.yml"

    input:
    tuple val(meta), path(reads, stageAs: 'reads/*')
    val chunks

    output:
    tuple val(meta), path("*.fa.gz"), emit: chunks

    script:
    """
    split_reads.py ${reads} \$(seq -f '%g.fa.gz' ${chunks})
    """

    stub:
    """
    touch \$(seq -f '%g.fa.gz' ${chunks})
    """
}
