//! Orders that lose rows or whole pools, and orders that are fitted to a chip.

use std::collections::HashMap;

use strandpack::{Format, PackOptions, PoolOptions, PrimerChoice, Profile};

use crate::support::*;

fn without(rows: &[String], is_lost: impl Fn(usize) -> bool) -> String {
    let kept = rows.iter().enumerate().filter(|&(row, _)| !is_lost(row));
    kept.map(|(_, strand)| format!("{strand}\n")).collect()
}

fn assert_survives_stretches_and_strides(rows: &[String]) {
    let restores = |is_lost: &dyn Fn(usize) -> bool| recover(&without(rows, is_lost), |o| o.all = true);
    let (stretch, archives) = (rows.len() * 15 / 100, restores(&|_| false).report().archives.len());
    let holds = |is_lost: &dyn Fn(usize) -> bool| {
        let recovery = restores(is_lost);
        recovery.verify().is_ok() && recovery.report().archives.len() == archives
    };
    for start in (0..=5).map(|step| (rows.len() - stretch) * step / 5) {
        assert!(holds(&|row| (start..start + stretch).contains(&row)), "from row {start}");
    }
    for stride in [7, 8, 9, 10, 12] {
        assert!(holds(&|row| row % stride == 0), "every {stride}th row");
    }
}

#[test]
fn one_block_and_many_survive_a_lost_stretch_or_stride_of_rows() {
    for block_strands in [16_384, 512] {
        assert_survives_stretches_and_strides(&pack(&random(1, 120_000), |o| {
            o.block_strands = block_strands
        }));
    }
}

#[test]
fn every_archive_of_a_pool_survives_them() {
    let (folder, mut text) = (tempfile::tempdir().unwrap(), Vec::new());
    let paths: Vec<_> = (0..12).map(|number| folder.path().join(format!("file{number}"))).collect();
    paths
        .iter()
        .zip(0..)
        .for_each(|(path, number)| std::fs::write(path, random(number, 30 << (number % 10))).unwrap());
    let pool = with(|o: &mut PoolOptions| (o.split, o.primers) = (true, PrimerChoice::Auto { seed: 0 }));
    strandpack::pack_pool(&paths, &mut text, &with(|o: &mut PackOptions| o.format = Format::Txt), &pool)
        .unwrap();
    assert_survives_stretches_and_strides(
        &String::from_utf8(text).unwrap().lines().map(String::from).collect::<Vec<_>>(),
    );
}

#[test]
fn the_pools_that_a_plan_says_can_be_lost_can_be_lost() {
    for (block_strands, pool_size) in [(16_384, 200), (512, 200), (512, 2000)] {
        let (folder, mut text) = (tempfile::tempdir().unwrap(), Vec::new());
        let (path, data) = ([folder.path().join("data")], random(2, 60_000));
        std::fs::write(&path[0], &data).unwrap();
        let options = with(|o: &mut PackOptions| {
            (o.format, o.block_strands, o.pool_size) = (Format::Idt, block_strands, Some(pool_size))
        });
        let packed = strandpack::pack_pool(&path, &mut text, &options, &PoolOptions::default()).unwrap();
        let pools = strandpack::plan_pool(&path, &options, &PoolOptions::default()).unwrap().pools.unwrap();
        assert_eq!(
            (packed.pools.as_ref(), pools.count),
            (Some(&pools), packed.total.strands.div_ceil(pool_size))
        );

        let rows: Vec<String> = String::from_utf8(text).unwrap().lines().skip(1).map(String::from).collect();
        let pool_of = |row: usize| {
            rows[row].split_once(',').unwrap().0.rsplit_once("_pool").unwrap().1.parse::<u64>().unwrap()
        };
        let mut sizes: HashMap<u64, u64> = HashMap::new();
        (0..rows.len()).for_each(|row| *sizes.entry(pool_of(row)).or_default() += 1);
        assert!(
            sizes.len() as u64 == pools.count
                && sizes.values().max() == Some(&pools.oligos)
                && pools.oligos <= pool_size
        );
        assert_eq!(pools.can_be_lost >= 2, pool_size == 200, "{pools:?}");
        let is_among = |first: u64, count: u64, row| (pool_of(row) + first) % pools.count < count;
        for first in 0..pools.count {
            assert_text_restores(&without(&rows, |row| is_among(first, pools.can_be_lost, row)), &data);
        }
        assert!(
            recover(&without(&rows, |row| is_among(0, pools.can_be_lost + 2, row)), |_| ()).verify().is_err()
        );
    }
}

#[test]
fn a_chip_is_filled_with_parity() {
    let plan = |bytes, change: &dyn Fn(&mut PackOptions)| strandpack::plan(bytes, &with(change));
    for (bytes, oligos, profile) in [
        (200_000, 12_472, Profile::Balanced),
        (900, 1000, Profile::Robust),
        (2_500_000, 91_766, Profile::Dense),
    ] {
        let strands = plan(bytes, &|o| (o.oligos, o.profile) = (Some(oligos), profile)).unwrap().strands;
        assert!(strands <= oligos && strands * 1000 >= oligos * 995, "{strands} of {oligos}");
    }
    let refusal = plan(200_000, &|o| o.oligos = Some(5000)).unwrap_err().to_string();
    assert!(refusal.contains("--oligos") && refusal.contains("takes 6,"), "{refusal}");
}

#[test]
fn the_best_length_under_a_cap_has_the_fewest_bases() {
    for bytes in [40, 30_000] {
        let plan = |change: &dyn Fn(&mut PackOptions)| {
            let mut options = with(change);
            options.primers = Some("truseq".parse().unwrap());
            strandpack::plan(bytes, &options).unwrap()
        };
        let fewest = (80..=129).map(|length| plan(&|o| o.length = length).bases).min();
        assert_eq!(Some(plan(&|o| o.longest_oligo = Some(170)).bases), fewest);
    }
}

#[test]
fn a_density_out_of_reach_names_the_nearest_length_that_reaches_it() {
    let plan = |length| {
        strandpack::plan(
            1_000_000,
            &with(|o: &mut PackOptions| {
                (o.length, o.profile, o.density) = (length, Profile::Dense, Some(1.81))
            }),
        )
    };
    let refusal = plan(150).unwrap_err().to_string();
    let nearest: usize = refusal.rsplit_once("--length ").unwrap().1.parse().unwrap();
    assert!(plan(nearest).is_ok() && plan((nearest + 150) / 2).is_err(), "{refusal}");
}
