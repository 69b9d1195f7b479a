process BWA {
    tag "${meta.id}"
    label 'process_high'

    conda "${projectDir}/../snakemake/environment.yml"

    input:
    tuple val(meta), path(reads, stageAs: 'reads/*'), path(reference, stageAs: 'reference/*')

    output:
    tuple val(meta), path("*.truth.bam"), emit: bam
    tuple val("${task.process}"), val('bwa'), eval("{ bwa 2>&1 || true; } | sed -n 's/^Version: //p'"), topic: versions

    script:
    """
    bwa index -p index ${reference}
    bwa mem -t ${task.cpus} -K 100000000 ${meta.bwa} index ${reads} | samtools view -b -o "${meta.id}.truth.bam"
    """

    stub:
    """
    touch "${meta.id}.truth.bam"
    """
}
