#!/usr/bin/env bash
#SBATCH --job-name=refrain
#SBATCH --cpus-per-task=8
#SBATCH --mem=16G
#SBATCH --time=2:00:00
#
# Runs one shard in each task of a job array. The task that finishes last joins them.
# If a task fails, submit the same command again: finished shards are not redone.
#
# usage: sbatch --array=1-N array.sh N OUTPUT COMMAND [ARGUMENTS...]
#  e.g.  sbatch --array=1-20 array.sh 20 repeats.paf.gz find genome.fa
set -euo pipefail
count=$1 output=$2
shift 2

# A shard's name ends like the output's, which picks the format. Shards of another command line or
# another count go to another folder, so they are never mixed.
folder=$output.shards/$(printf '%s\0' "$count" "$@" | cksum | cut -d' ' -f1)
shards=()
for ((number = 1; number <= count; number++)); do
  shards+=("$folder/$number.${output##*/}")
done
mkdir -p "$folder"

# refrain gives a file its name only when it is whole.
own=${shards[SLURM_ARRAY_TASK_ID - 1]}
[[ -e $own ]] || refrain "$@" --shard "$SLURM_ARRAY_TASK_ID/$count" -o "$own"

for shard in "${shards[@]}"; do
  [[ -e $shard ]] || exit 0
done
joined=$folder/joined.$SLURM_ARRAY_TASK_ID
cat "${shards[@]}" >"$joined"
mv "$joined" "$output"
