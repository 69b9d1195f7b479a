# Needs Snakemake 8 or later and snakemake-executor-plugin-slurm. Add your site's names with
#   --default-resources slurm_account=ACCOUNT slurm_partition=PARTITION
executor: slurm
# The most that are in use at once.
jobs: 200
cores: 3200
# Each retry doubles a job's memory and time.
retries: 2
# Seconds to wait for a network file system to show a job's outputs.
latency-wait: 60
keep-going: true
rerun-incomplete: true
printshellcmds: true
