//! Tests of the binary, one module for each command or shared rule.

mod annotate;
mod cluster;
mod dna;
mod dotplot;
mod exact;
mod families;
mod fasta;
mod find;
mod guaranteed;
mod harness;
mod limits;
mod manuals;
mod mask;
mod mask_lists;
mod output;
mod recipes;
mod search;
mod skipped;
mod tandem;
mod vcf;
