use super::*;

#[test]
fn primary_records_come_as_they_were_sequenced() {
    let records = [
        BAM_HEADER.to_vec(),
        bam_record("ACGTR", &[1, 2, 3, 4, 5], 4),
        bam_record("CCCC", &[9; 4], 0x100),
        bam_record("GGGG", &[9; 4], 0x800),
        bam_record("AAC", &[1, 2, 3], 0x10),
        bam_record("", &[], 4),
        bam_record("TG", &[0xFF; 2], 4),
    ];
    let outcome = read(&bgzf_blocks(&records.concat(), 50).concat()[..]).unwrap();
    assert_eq!(outcome.bases(), ["ACGTN", "GTT", "", "TG"]);
    let qualities: Vec<&[u8]> = outcome.reads.iter().map(|read| read.qualities).collect();
    assert_eq!(qualities, [&[1, 2, 3, 4, 5][..], &[3, 2, 1], &[], &[]]);
    assert_eq!(outcome.warnings, [""; 0]);
}

#[test]
fn a_damaged_block_costs_only_its_own_reads() {
    let strands = strands(300);
    for damaged in [0, 3] {
        let mut blocks = bgzf_blocks(&raw_bam(&strands), 4000);
        blocks[damaged][20..200].fill(0x55);
        let outcome = read(&blocks.concat()[..]).unwrap();
        outcome.assert_warns("gzip data is damaged");
        let bases = outcome.bases();
        assert!(strands.iter().filter(|strand| !bases.contains(strand)).count() <= 4000 / 185 + 2);
    }
}

#[test]
fn a_cut_record_gives_its_bases() {
    let strands = strands(3);
    let bam = raw_bam(&strands);
    let outcome = read(&bam[..bam.len() - 30]).unwrap();
    assert_eq!(outcome.bases(), strands);
    assert_eq!(outcome.reads.get(2).qualities, [0u8; 0]);
    assert_eq!(outcome.warnings, ["input: record 3: the file is cut short in this record"]);
    read(&bam[..10]).unwrap().assert_warns("the BAM header is cut short");
}

#[test]
fn a_wild_length_in_a_block_that_fails_its_checksum_is_damage_and_no_refusal() {
    let strands = strands(100);
    for (length_field, reads_lost) in [(4, 0), (BAM_HEADER.len(), 1)] {
        let mut bam = raw_bam(&strands);
        bam[length_field + 3] = 0x70;
        let mut blocks = bgzf_blocks(&bam, 4000);
        let checksum = blocks[0].len() - 8;
        blocks[0][checksum] ^= 1;
        let outcome = read(Trickle(&blocks.concat(), 100)).unwrap();
        outcome.assert_warns("gzip data is damaged");
        assert_eq!(outcome.bases()[..10], strands[reads_lost..][..10]);
        assert!(outcome.bases().ends_with(&strands[25..]));
    }
}

#[test]
fn an_aligned_file_gives_its_reads_however_its_header_block_is_lost() {
    let strands = strands(60);
    let aligned = |strand: &String| {
        let mut record = bam_record(strand, &[20; 90], 0);
        record[4..12].copy_from_slice(&[7, 0, 0, 0, 100, 0, 0, 0]);
        record
    };
    let records = bgzf_blocks(&strands.iter().flat_map(aligned).collect::<Vec<u8>>(), 4000).concat();
    let header = bgzf_blocks(BAM_HEADER, 4000).remove(0);
    let mut garbled = header.clone();
    garbled[18..30].fill(0xFF);
    for start in [&[][..], &garbled, &vec![0; header.len()], &header[20..]] {
        let outcome = read(&[start, &records].concat()[..]).unwrap();
        outcome.assert_warns("the BAM header is cut short or damaged");
        assert_eq!(outcome.bases(), strands);
    }
}

#[test]
fn reserved_flags_are_ignored_and_reference_bases_are_explained_once() {
    let records = [
        BAM_HEADER.to_vec(),
        bam_record("AAC", &[9; 3], 0xF010),
        bam_record("A=G", &[9; 3], 0x1000),
        bam_record("==", &[9; 2], 0),
    ];
    let outcome = read(&records.concat()[..]).unwrap();
    assert_eq!(outcome.bases(), ["GTT", "ANG", "NN"]);
    assert_eq!(outcome.warnings.len(), 1);
    outcome.assert_warns("input: record 2: bases that match the reference are stored as '='");
}
