process CHOOSE_CORE {
    tag "${meta.id}"
    label 'process_high'

    conda "${projectDir}/../snakemake/environment.yml"

    input:
    tuple val(meta), path(reads, stageAs: 'reads/*')
    val chunks

    output:
    tuple val(meta), path("core.fa"), emit: core
    tuple val(meta), path("rest-*.fa", arity: '1..*'), emit: rest

    script:
    """
    choose_core.py ${reads} core.fa \$(seq -f 'rest-%g.fa' ${chunks}) --seeds="${meta.core}" --threads ${task.cpus}
    """

    stub:
    """
    touch core.fa \$(seq -f 'rest-%g.fa' ${chunks})
    """
}
