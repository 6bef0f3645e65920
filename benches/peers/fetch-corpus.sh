#!/usr/bin/env bash
# Fetches the benchmark corpus into the folder given: files from Debian 12 packages and one public model.
set -euo pipefail
export LC_ALL=C
mkdir -p "$1"
cd "$1"
trap 'rm -rf unpacked partial' EXIT

# from_package FILE PACKAGE PATTERN COMMAND...: joins the package's matching files, each read by COMMAND.
from_package() {
    local file=$1 package=$2 pattern=$3
    shift 3
    [ -e "$file" ] && return
    rm -rf unpacked && mkdir unpacked
    (cd unpacked && apt-get download -qq "$package" && dpkg-deb --extract ./*.deb .)
    find unpacked -type f -name "$pattern" -print0 | sort -z | xargs -0 -r "$@" >partial
    [ -s partial ] || { echo "$package holds no $pattern" >&2; exit 1; }
    mv partial "$file"
}

from_package gcide.txt dict-gcide gcide.dict.dz gzip -dc
from_package oui.csv ieee-data oui.csv cat
from_package genomes.fna kleborate-examples '*.fna.xz' xz -dc
from_package reads.fq bowtie2-examples '*.fq.gz' gzip -dc
from_package images.idx dataset-fashion-mnist train-images-idx3-ubyte.gz gzip -dc
from_package samples.sf2 timgm6mb-soundfont TimGM6mb.sf2 cat
from_package gdb.elf gdb gdb cat
from_package caniuse.json node-caniuse-db data.json cat

if [ ! -e perl.tar ]; then
    rm -rf unpacked && mkdir unpacked
    (cd unpacked && apt-get download -qq perl-modules-5.36 && dpkg-deb --fsys-tarfile ./*.deb) >partial
    mv partial perl.tar
fi

if [ ! -e minilm.safetensors ]; then
    curl --fail --silent --show-error --location --output partial \
        https://huggingface.co/sentence-transformers/all-MiniLM-L6-v2/resolve/main/model.safetensors
    mv partial minilm.safetensors
fi
