#!/usr/bin/env python3
"""SLURM's commands, as far as Snakemake calls them. Link this file under each name.

A job runs at once, here. Each is a line of JSON in the file $MOCK_SLURM_JOBS. The first job of the rule
$MOCK_SLURM_OUTGROWS ends as if it had run out of memory.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

COMMANDS = ["sacct", "sacctmgr", "sbatch", "scancel", "scontrol", "sinfo", "srun"]


def jobs():
    path = Path(os.environ["MOCK_SLURM_JOBS"])
    return list(map(json.loads, path.read_text().splitlines())) if path.exists() else []


def sbatch(arguments):
    parser = argparse.ArgumentParser()
    for flag in ["--output", "--comment", "-A", "-p", "-t", "--mem", "--cpus-per-task", "--wrap"]:
        parser.add_argument(flag)
    job, number = vars(parser.parse_known_args(arguments)[0]), str(os.getpid())
    job |= {"id": number, "rule": job["comment"].removeprefix("rule_").split("_wildcards")[0]}
    is_first = all(earlier["rule"] != job["rule"] for earlier in jobs())
    with open(job["output"].replace("%j", number), "w") as log:
        if is_first and job["rule"] == os.environ.get("MOCK_SLURM_OUTGROWS"):
            job["state"] = "OUT_OF_MEMORY"
        else:
            environment = os.environ | {"SLURM_JOB_ID": number}
            done = subprocess.run(job["wrap"], shell=True, stdout=log, stderr=log, env=environment, check=False)
            job["state"] = "FAILED" if done.returncode else "COMPLETED"
    with open(os.environ["MOCK_SLURM_JOBS"], "a") as file:
        file.write(json.dumps(job) + "\n")
    print(number)


def main():
    name, arguments = Path(sys.argv[0]).name, sys.argv[1:]
    if name == "sbatch":
        sbatch(arguments)
    elif name == "srun":
        command = arguments[next(at for at, word in enumerate(arguments) if not word.startswith("-")) :]
        os.execvp(command[0], command)
    elif name == "sacct" and "--format=JobIdRaw,State" in arguments:
        print("\n".join(f"{job['id']}|{job['state']}" for job in jobs()))
    elif name == "sacctmgr":
        print("lab")


if __name__ == "__main__":
    main()
