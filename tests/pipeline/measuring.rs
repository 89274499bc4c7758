//! Measuring a run, replaying its channel, and counting an archive's reads against its own strands.

use strandpack::{MeasureOptions, Measurement, PackOptions, PlanGoal, SimulateOptions, Synthesis};

use crate::support::*;
use crate::wet_lab::*;

fn designs(seed: u64, count: usize, length: usize) -> Vec<String> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| random_bases(&mut rng, length)).collect()
}

pub fn measured(reads: &str, designs: Option<&[String]>) -> Measurement {
    let sheet = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&sheet, designs.unwrap_or_default().join("\n")).unwrap();
    strandpack::measure(
        reads.as_bytes(),
        &with(|o: &mut MeasureOptions| o.designs = designs.map(|_| sheet.path().into())),
    )
    .unwrap()
}

fn figures(run: &Measurement) -> [f64; 8] {
    let exact = run.molecules.by_errors.iter().find(|(errors, _)| *errors == 0).map_or(0, |exact| exact.1);
    let errors = run.errors.substitution + run.errors.insertion + run.errors.deletion;
    let [unread, exact] = [(run.designs_unread, run.designs), (exact, run.molecules.count)]
        .map(|(part, all)| part as f64 / all as f64);
    [
        run.coverage.mean,
        run.coverage.spread,
        unread,
        errors,
        exact,
        run.shared.errors,
        run.molecules.whole,
        run.molecules.paired,
    ]
}

/// Few badly made copies of each strand, and some strands with none.
fn stored() -> SimulateOptions {
    with(|o: &mut SimulateOptions| {
        (o.copies, o.unevenness, o.synthesis, o.substitution, o.depth) =
            (Some(4.0), 0.6, Synthesis::Printed, 0.002, 15.0)
    })
}

#[test]
fn a_replayed_channel_measures_as_its_run_did() {
    let pool = designs(1, 1000, 130);
    for options in [
        SimulateOptions::nanopore(),
        stored(),
        with(|o: &mut SimulateOptions| (*o, o.depth) = (SimulateOptions::aged(), 15.0)),
    ] {
        let run = measured(&sequence(&pool, &options), Some(&pool));
        let again = measured(&sequence(&pool, &SimulateOptions::measured(run.channel.clone())), Some(&pool));
        let is_alike = |(a, b): (f64, f64)| (a - b).abs() <= 0.2 * a + 0.01;
        assert!(
            figures(&run).into_iter().zip(figures(&again)).all(is_alike),
            "{:?}\n{:?}",
            figures(&run),
            figures(&again)
        );
        assert!(run.channel.to_json().len() < 70_000);
    }
}

#[test]
fn a_noisy_run_and_its_replay_have_the_rates_and_the_depth_that_made_it() {
    let pool = designs(11, 400, 150);
    for rates in [[0.05; 3], [0.08; 3], [0.04, 0.04, 0.14]] {
        let options = with(|o: &mut SimulateOptions| {
            ([o.substitution, o.insertion, o.deletion], o.depth, o.loss, o.reversed) = (rates, 4.0, 0.05, 0.5)
        });
        let run = measured(&sequence(&pool, &options), Some(&pool));
        let again = measured(&sequence(&pool, &SimulateOptions::measured(run.channel.clone())), Some(&pool));
        for run in [run, again] {
            let found = [run.errors.substitution, run.errors.insertion, run.errors.deletion];
            assert!(
                found.iter().zip(rates).all(|(found, rate)| (found / rate - 1.0).abs() < 0.08),
                "{rates:?}: {found:?}"
            );
            assert!(
                (run.coverage.mean / 3.8 - 1.0).abs() < 0.02 && run.designs_unread.abs_diff(20) <= 1,
                "{rates:?}: {run}"
            );
        }
    }
}

#[test]
fn reads_too_noisy_to_assign_are_told_from_foreign_ones() {
    let (pool, foreign) = (designs(12, 300, 100), designs(13, 300, 100));
    let reads = |pool: &[String], rate: f64, depth: f64| {
        sequence(
            pool,
            &with(|o: &mut SimulateOptions| {
                (o.substitution, o.insertion, o.deletion, o.depth) = (rate, rate, rate, depth)
            }),
        )
    };
    let noisy = measured(&reads(&pool, 0.14, 2.0), Some(&pool));
    let lost = noisy.reads_total - noisy.reads_assigned;
    assert!(lost > 100 && 2 * noisy.reads_too_noisy > lost, "{noisy}");
    assert!(
        noisy.channel.depth() > 1.9 && noisy.warnings.iter().any(|warning| warning.contains("too noisy")),
        "{noisy}"
    );

    let mixed = measured(&(reads(&pool, 0.05, 3.0) + &reads(&foreign, 0.05, 1.0)), Some(&pool));
    assert!((885..=900).contains(&mixed.reads_assigned) && mixed.reads_too_noisy < 10, "{mixed}");
}

#[test]
fn a_few_chimeras_do_not_swamp_the_insertions_of_an_accurate_run() {
    let (lab, pool) = (Lab::new(140, 0, |_| ()), designs(14, 300, 200));
    let chimera = |design: &String| format!("{}{}{}", &design[..40], lab.junk(130), &design[140..]);
    let reads =
        lab.shuffled(pool.iter().cycle().take(3000).cloned().chain(pool[..6].iter().map(chimera)).collect());
    let run = measured(&reads.join("\n"), Some(&pool));
    assert_eq!((run.reads_assigned, run.errors.insertion), (3000, 0.0));
}

#[test]
fn ends_that_were_trimmed_from_all_reads_are_neither_read_nor_broken_off() {
    let lab = Lab::new(15, 0, |_| ());
    for spread in [1, 30] {
        let inserts: Vec<String> = (0..300).map(|number| lab.junk(90 + number % spread)).collect();
        let padded = |insert: &String| {
            format!("{}{insert}{}{}", &PRIMERS[..20], lab.junk(135 - insert.len()), &PRIMERS[21..])
        };
        let sheet: Vec<String> = inserts.iter().map(padded).collect();
        let reads = sequence(
            &inserts,
            &with(|o: &mut SimulateOptions| (o.substitution, o.deletion, o.reversed) = (0.01, 0.005, 0.5)),
        );
        let [plain, trimmed] = [&inserts, &sheet].map(|designs| measured(&reads, Some(designs)));
        let ratios = [
            trimmed.errors.deletion / plain.errors.deletion,
            trimmed.errors.substitution / plain.errors.substitution,
        ];
        assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.03), "{ratios:?}");
        assert!(trimmed.molecules.whole > 0.99 && trimmed.molecules.breaks_per_base < 0.0005, "{trimmed}");
        assert_eq!(trimmed.channel.length(), plain.channel.length());
    }
}

#[test]
fn reads_that_end_with_the_cycles_are_not_taken_for_trimmed() {
    let pool = designs(16, 300, 180);
    let options = with(|o: &mut SimulateOptions| {
        (o.insertion, o.deletion, o.read_length, o.reversed) = (0.01, 0.01, Some(100), 0.0)
    });
    let run = measured(&sequence(&pool, &options), Some(&pool));
    assert!(run.molecules.whole == 0.0 && (run.errors.deletion / 0.01 - 1.0).abs() < 0.1, "{run}");
    assert_eq!(SimulateOptions::measured(run.channel).read_length, Some(100));
}

#[test]
fn the_adapter_that_a_deletion_lets_into_a_read_is_no_insertion() {
    let pool = designs(17, 300, 150);
    let options = with(|o: &mut SimulateOptions| {
        (o.deletion, o.read_length, o.read_through) = (0.002, Some(150), "AGATCGGAAGAGC".into())
    });
    let errors = measured(&sequence(&pool, &options), Some(&pool)).errors;
    assert!(
        errors.insertion < 0.00005 && (errors.deletion / 0.002 - 1.0).abs() < 0.1,
        "{:?}",
        [errors.insertion, errors.deletion]
    );
}

#[test]
fn raw_pairs_of_designs_of_several_lengths_are_measured_among_foreign_reads() {
    let lab = Lab::new(2, 0, |_| ());
    let pool: Vec<String> = (0..400).map(|number| lab.junk(100 + number % 60)).collect();
    let molecule = |number: usize| {
        format!(
            "{}{}{}",
            &PRIMERS[..20],
            if number % 5 == 4 { lab.junk(120) } else { pool[number / 5 % 380].clone() },
            &PRIMERS[21..]
        )
    };
    lab.write_pairs(
        &(0..9500).map(|number| lab.pair(&molecule(number), 150, TRUSEQ_ADAPTERS)).collect::<Vec<_>>(),
    );
    lab.write("order.txt", pool.join("\n"));
    let options = with(|o: &mut MeasureOptions| o.designs = Some(lab.path("order.txt")));
    let run = strandpack::measure_files(&[lab.path("")], &options).unwrap();
    assert_eq!(
        [run.reads_total, run.reads_assigned, run.designs_unread, run.molecules.count],
        [19_000, 15_200, 20, 7600]
    );
    assert!(
        run.design_lengths == [100, 159] && run.molecules.whole > 0.99 && run.warnings.is_empty(),
        "{run}"
    );
    // One base in 400 is drawn anew, and a quarter of those stay as they were.
    assert!((0.9..1.1).contains(&(figures(&run)[3] / (0.75 / 400.0))), "{run}");
    assert_eq!(SimulateOptions::measured(run.channel).paired_length, Some(150));
}

#[test]
fn coverage_follows_gc_and_errors_follow_position_and_context() {
    let (lab, pool) = (Lab::new(3, 0, |_| ()), designs(3, 1500, 100));
    let is_rich = |design: &str| design.matches(['G', 'C']).count() > 53;
    let spoil = |design: &String| {
        let is_hit = |at: usize| at >= 50 && design[at - 1..].starts_with("GA") && lab.below(5) == 0;
        design.char_indices().map(|(at, base)| if is_hit(at) { 'T' } else { base }).collect::<String>()
    };
    let reads: Vec<_> = pool
        .iter()
        .flat_map(|design| vec![design; if is_rich(design) { 2 } else { 12 }])
        .map(spoil)
        .collect();
    let channel = measured(&reads.join("\n"), Some(&pool)).channel;
    let other = designs(4, 1500, 100);
    let run = measured(&sequence(&other, &SimulateOptions::measured(channel)), Some(&other));
    let (by_gc, positions) = (&run.coverage.by_gc, &run.errors.by_position);
    assert!(by_gc[0].mean > 2.5 * by_gc[by_gc.len() - 1].mean, "{by_gc:?}");
    let [early, late] =
        [&positions[..50], &positions[50..]].map(|half| half.iter().map(|rates| rates[0]).sum::<f64>());
    let in_context = |is_it: bool| {
        run.contexts
            .iter()
            .filter(|each| each.bases.starts_with("GA") == is_it)
            .map(|each| each.substitution)
            .fold(0.0, f64::max)
    };
    assert!(
        late > 10.0 * early
            && in_context(true) > 10.0 * in_context(false)
            && run.substitutions[0][3] > 10.0 * run.substitutions[0][1],
        "{run}"
    );
}

#[test]
fn another_depth_keeps_the_absent_designs_and_a_longer_strand_has_more_errors() {
    let pool = designs(5, 1000, 100);
    let run = measured(&sequence(&pool, &stored()), Some(&pool));
    let at = |pool: &[String], depth| {
        let options = with(|o: &mut SimulateOptions| {
            (*o, o.depth) = (SimulateOptions::measured(run.channel.clone()), depth)
        });
        figures(&measured(&sequence(pool, &options), Some(pool)))
    };
    let ([_, _, unread, errors, exact, ..], thin, deep, long) =
        (figures(&run), at(&pool, 3.0), at(&pool, 45.0), at(&designs(6, 1000, 200), 15.0));
    let forecast = run.coverage.unread_at_depth.iter().find(|(depth, _)| *depth == 3.0).unwrap().1;
    assert!(
        (thin[2] - forecast).abs() < 0.03 && (deep[2] - unread).abs() < 0.02 && (deep[0] - 45.0).abs() < 3.0,
        "{thin:?} {deep:?}"
    );
    assert!((long[3] / errors - 1.0).abs() < 0.15 && (long[4] - exact * exact).abs() < 0.05, "{long:?}");
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn advice_from_one_pool_holds_for_the_next_and_says_what_it_rests_on() {
    let pool = designs(7, 1500, 100);
    let mut goal =
        PlanGoal::new(SimulateOptions::measured(measured(&sequence(&pool, &stored()), Some(&pool)).channel));
    (goal.longest_oligo, goal.channel.depth) = (Some(120), 20.0);
    let advice = strandpack::plan_for(10_000, &PackOptions::default(), &goal).unwrap();
    assert!(advice.plan.total.density > 1.2, "{advice:?}");
    let basis = format!("{:?}", advice.basis);
    assert!(
        basis.contains("1,500 designs")
            && basis.contains("depth 20 was not measured")
            && basis.contains("nt were not measured"),
        "{basis}"
    );
    for seed in 1..=5 {
        let (data, next) =
            (random(seed, 10_000), with(|o: &mut SimulateOptions| (*o, o.seed) = (stored(), seed)));
        assert_text_restores(&sequence(&pack(&data, |o| *o = advice.options.clone()), &next), &data);
    }
}

#[test]
fn with_no_designs_an_archive_is_measured_as_against_its_order() {
    let strands = pack(&random(8, 12_000), |o| (o.gc, o.parity) = ((47.0, 53.0), 0.6));
    let reads = sequence(
        &strands,
        &with(|o: &mut SimulateOptions| (*o, o.depth, o.loss) = (SimulateOptions::nanopore(), 6.0, 0.05)),
    );
    let [own, ordered] = [None, Some(&strands[..])].map(|designs| measured(&reads, designs));
    assert_eq!(
        [own.designs, own.designs_unread, own.reads_assigned],
        [ordered.designs, ordered.designs_unread, ordered.reads_assigned]
    );
    assert!((figures(&own)[3] / figures(&ordered)[3] - 1.0).abs() < 0.01);
    let slots = own.strands().zip(ordered.strands()).enumerate();
    let differing = slots.filter(|(_, (own, ordered))| own.1 != ordered.1).count();
    // Which header strands were ordered is partly a guess.
    assert!(own.strands().count() == strands.len() && differing < 10, "{differing}");
    assert!(own.strands().all(|(name, _)| name.starts_with("sp_")));
}

/// The reads and the last column of each row of the table of strands.
fn table(reads: &[String]) -> (strandpack::report::Report, Vec<(String, String)>) {
    let (recovery, mut table) = (recover(&reads.join("\n"), |o| o.list_strands = true), Vec::new());
    recovery.write_strands(&mut table).unwrap();
    let row = |line: &str| {
        line.splitn(3, ',')
            .last()
            .unwrap()
            .split_once(',')
            .map(|(a, b)| (a.to_owned(), b.to_owned()))
            .unwrap()
    };
    (recovery.report().clone(), String::from_utf8(table).unwrap().lines().skip(1).map(row).collect())
}

#[test]
fn a_strand_that_did_not_decode_has_its_true_count_and_its_reads_count_in_the_errors() {
    let lab = Lab::new(9, 6000, |_| ());
    let reads_of = |(number, strand): (usize, &String)| match number % 16 {
        0 => Vec::new(),
        1 => vec![format!("{}{}", &strand[..50], &strand[75..]); 3],
        _ => vec![strand.clone(); 1 + number % 4],
    };
    let reads: Vec<Vec<String>> = lab.strands.iter().enumerate().map(reads_of).collect();
    let (report, rows) = table(&lab.shuffled(reads.concat()));
    assert_eq!(
        rows.iter().map(|(reads, _)| reads.parse().unwrap()).collect::<Vec<usize>>(),
        reads.iter().map(Vec::len).collect::<Vec<_>>()
    );
    assert!(
        rows.iter()
            .enumerate()
            .all(|(number, (_, how))| how == ["missing", "undecoded", "exact"][(number % 16).min(2)]),
        "{rows:?}"
    );
    let spoilt = lab.strands.iter().skip(1).step_by(16).count();
    let deletions = (3 * 25 * spoilt) as f64 / (150 * report.reads_total) as f64;
    assert!(
        (report.errors.unwrap().deletion / deletions - 1.0).abs() < 0.02
            && report.strands.undecoded > Some(spoilt as u64 - 3)
    );

    let (report, rows) = table(&reads[..reads.len() / 2].concat());
    let unknown = rows.iter().filter(|(reads, how)| reads.is_empty() && how == "undecoded").count() as u64;
    assert_eq!(
        (report.strands.undecoded, report.depth.unknown, report.depth.histogram[0]),
        (None, report.strands.missing, 0)
    );
    assert_eq!(unknown, report.strands.missing);
}

#[test]
fn a_report_on_all_archives_has_the_figures_of_each_and_their_sums() {
    let strands = [(1, 3000, 150), (2, 5000, 110)]
        .map(|(seed, bytes, length)| pack(&random(seed, bytes), |o| o.length = length));
    let runs = [(0, 0.0), (1, 0.01)]
        .map(|(own, rate)| sequence(&strands[own], &with(|o: &mut SimulateOptions| o.substitution = rate)));
    let report = recover(&runs.concat(), |o| (o.all, o.thorough) = (true, true)).report().clone();
    assert!(
        report.reads_assigned == Some(report.reads_total)
            && report.files.len() == 2
            && report.blocks.len() == 2
    );
    assert_eq!(report.per_archive.iter().map(|own| own.strands.total).sum::<u64>(), report.strands.total);
    for own in &report.per_archive {
        let rate = if own.archive.length == 110 { 0.01 } else { 0.0 };
        assert!((own.errors.as_ref().unwrap().substitution - rate).abs() < 0.001 && own.depth.mean == 10.0);
        assert!(
            [report.to_string(), report.to_html()]
                .iter()
                .all(|text| text.matches(&own.archive.id).count() >= 2)
        );
    }
}

#[test]
fn a_giant_read_is_one_record_though_it_is_mapped_in_parts() {
    let pool = designs(9, 200, 150);
    let run = measured(
        &format!(">giant\n{}{}{}\n", pool.concat(), "N".repeat(9_000_000), pool.concat()),
        Some(&pool),
    );
    assert_eq!(
        (run.reads_total, run.reads_assigned, run.reads_too_noisy, run.molecules.count),
        (1, 1, 0, 400)
    );
    assert!(run.to_html().contains("assigned"));
}
