//! Primer lists, in the forms that labs keep them.

use super::*;
use crate::Result;
use crate::dna::bases::reverse_complement_letters;

const PRIMERS: [&str; 4] =
    ["ACACGACGCTCTTCCGATCT", "AGACGTGTGCTCTTCCGATCT", "GTAAAACGACGGCCAGT", "CAGGAAACAGCTATGAC"];

/// `{1}` to `{4}` stand for the primers, and `{-1}` to `{-4}` for their reverse complements.
fn spelled(template: &str) -> String {
    (1..).zip(PRIMERS).fold(template.to_owned(), |text, (number, primer)| {
        let turned = String::from_utf8(reverse_complement_letters(primer.as_bytes())).unwrap();
        text.replace(&format!("{{{number}}}"), primer).replace(&format!("{{-{number}}}"), &turned)
    })
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<Primers>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read_primers(&file)
}

#[test]
fn every_usual_form_gives_the_same_pairs() {
    let expected = ["{1},{2}", "{3},{4}"].map(|pair| spelled(pair).parse::<Primers>().unwrap());
    for template in [
        "{1},{2}\n{3},{4}",
        "\u{feff}Plate 7\r\n\r\nName;Forward;Reverse\r\n\"a\";\"{1}\";\"{2}\"\r\n;;\r\nb;{3};{4};\r\n",
        "# ours\rA {1} {2}\rdog {3} {4}\r",
        "Rev primer\tFwd primer\n{2}\t{1}\n{4}\t{3}\n",
        "Reverse and forward primers\n{1},{2}\n{3},{4}\n",
        "5'-{1}-3',5′-{2}-3′\nGTA AAA CGA CGG CCA GT,cagga\u{a0}aacag\u{a0}cuaug\u{a0}ac\n",
        ">a\nACACGACGCT\nCTTCCGATCT\n>b\n{2}\n\n>c\n{3}\n>d\n{4}",
        "Name,Sequence,Scale\np1_F,{1},25nm\np2_F,{3},25nm\np1_R,{2},25nm\np2_R,{4},25nm\n",
        "{1}\n{2}\n{3}\n{4}\n",
        "Name,Forward,Reverse\n#1,{1},{2}\n#2,{3},{4}\n",
        "P1_F,/5Biosg/ACA CGA CGC TCT TCC GAT CT\nP1_R,[Phos]{2}\nP2_F,G*T*AAAACGACGGCCA*G*T\nP2_R,{4}/3AmMO/\n",
        "P1_F /5Phos/ACA CGA CGC TCT TCC GAT CT\nP1_R {2}\nP2_F {3}\nP2_R {4}\n",
        "P1_F,{1}\nP2_F,{3}\nP2_R,{4}\nP1_R,{2}\n",
        ">P1R cloning\n{2}\n>P2F for PCR\n{3}\n>P1F\n{1}\n>P2R\n{4}\n",
        "F1 {1}\nF2 {3}\nR2 {4}\nR1 {2}\n",
        "LACZF;{1};20\nGFPF;{3};20\nGFPR;{4};17\nLACZR;{2};17\n",
        "Well,Pair,Direction,Sequence\nA1,x,rev,{2}\nF1,y,fwd,{3}\nF2,x,fwd,{1}\nR1,y,rev,{4}\n",
        "x,{1}\ny,{3}\ny,{4}\nx,{2}\n",
        "806R,{2}\n515F,{1}\n27F,{3}\n1492R,{4}\n",
        "Name,Forward,Reverse complement\na,{1},{-2}\nb,{3},{-4}\n",
        "Name,Forward,Reverse complement\na,{1},{-2}\nspare_F,to do\nb,{3},{-4}\n",
        "Name,REV (rev. comp.),FWD\na,{-2},{1}\nb,{-4},{3}\n",
        "Forward RC\tReverse\n{-1}\t{2}\n{-3}\t{4}\n",
        "Name,Forward,RevComp,Reverse,Probe\na,{1},{-2},{2},{3}\nb,{3},{-4},{4},{1}\n",
        "Name,Sequence,Reverse complement\nP1_F,{1},{-1}\nP1_R,{2},{-2}\nP2_F,{3},{-3}\nP2_R,{4},{-4}\n",
        "#,ReversePrimer,ForwardPrimer\n1,{2},{1}\n2,{4},{3}\n",
        "\"Reverse\nprimer\",\"Forward\nprimer\"\n{2},{1}\n\nForward,Reverse\n{3},{4}\n",
        "Reverse\tForward\n1\t{2}\t{1}\n2\t{4}\t{3}\n",
        "Name Reverse Forward\na {2} {1}\nb {4} {3}\n",
        "P1_R,{2},P1_F,{1}\nP2_F,{3},P2_R,{4}\n",
        "Name,Archive,Forward,Reverse\nGATTACAGATTACA,acacacac,{1},{2}\nACGTACGTACGTACGT.txt,1a,{3},{4}\n",
    ] {
        assert_eq!(read(spelled(template)).unwrap(), expected, "{template}");
    }
    let utf16 = spelled("\u{feff}{1}\t{2}\r\n{3}\t{4}\r\n");
    assert_eq!(read(utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap(), expected);
}

#[test]
fn a_doubtful_row_is_refused_by_its_line() {
    for (template, expected) in [
        ("{1},{2}\r\n{3},GTGYCAGCMGCCGCGGTAA\r\n", "line 2: \"GTGYCAGCMGCCGCGGTAA\""),
        ("{1},{2}\n{3},CAG GAA ACA GCT ATX ACG\n", "line 2: \"CAG GAA ACA GCT ATX ACG\""),
        ("{1},{2}\n\nACGTACGTAC,ACGTACGTTT\n", "line 3: \"ACGTACGTAC\""),
        ("/5Me-dC/{1},{2}\n", "line 1: \"/5Me-dC/"),
        ("P1_F,GTC THV GGA TCA GTT GCA CT\nP1_R,{2}\n", "line 1: \"GTC THV"),
        ("P1_F GTC THV GGA TCA GTT GCA CT\nP1_R {2}\n", "line 1: \"GTC THV"),
        ("P1_F {1}\nP1_R GG {2}\nP2_F {3} X\nCAT {4}\n", "line 4: \"CAT "),
        ("P1_F,{1} {3}\nP1_R,{2}\n", "line 1: \"ACAC"),
        ("Name,Sequence\nP1_F,ACGTAC\nP1_R,TTGACC\nP2_F,{3}\nP2_R,{4}\n", "line 2: \"ACGTAC\""),
        ("{1},{2}\n{3},\n", "line 2: found one sequence"),
        ("Forward,Reverse\n{1},\n{3},\n", "line 2: found one sequence"),
        ("{1},{2},{3}\n", "line 1: found more than two"),
        (">a\n{1}\n>b\n>c\n{2}\n", "line 3"),
        ("{1}\n{2}\n{3}\n", "2 forward and 1 reverse"),
        ("Name,Forward,Reverse\n", "no primers"),
        ("a_F,{1}\nb_F,{3}\nc_R,{2}\nd_R,{4}\n", "line 1: neither the names nor the order"),
        ("P1_F,{1}\nP2_R,{4}\nP2_F,{3}\nP3_R,{2}\n", "line 2: neither the names nor the order"),
        ("P1_F,{1}\nP1_R,{2}\nP2,{3}\nP2_R,{4}\n", "line 3: other names say F or R"),
        ("Forward,Reverse (3'-5')\n{1},{2}\n", "line 2: a title or a name leaves open"),
        ("The second are reverse complements\n{1},{-2}\n", "line 2: a title or a name leaves open"),
        ("P1_F,{1}\nP1_R_rc,{-2}\n", "line 2: a title or a name leaves open"),
        ("Forward 1,Forward 2\n{1},{3}\n", "line 2: the titles and names do not give"),
        ("Forward,{1},{3}\nReverse,{2},{4}\n", "line 1: its name gives a direction"),
        ("File,Name,Sequence\na,P1_F,{1}\nb,P1_R,{2}\n", "given to both a and b"),
    ] {
        let message = read(spelled(template)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_column_that_names_the_files_gives_each_its_pair() {
    let assigned = |template: &str, names: &[&str]| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, spelled(template)).unwrap();
        let (choice, limits) = (
            PrimerChoice::File(file.path().to_owned()),
            StrandLimits { max_homopolymer: 3, gc: 0.0..=100.0, motifs: Vec::new() },
        );
        let pairs = Assignment::new(&choice, None, names, &limits, &EarlierPools::default())
            .map_err(|error| error.to_string())?
            .pairs;
        Ok::<_, String>(
            pairs
                .iter()
                .map(|pair| PRIMERS.iter().position(|&own| own == pair.forward()).unwrap() + 1)
                .collect::<Vec<_>>(),
        )
    };
    for template in [
        "File,Forward,Reverse\nb.pdf,{1},{2}\nphotos/,{3},{4}\n",
        "Name,Forward,Reverse\nB.PDF,{1},{2}\nC:\\\\data\\photos,{3},{4}\n",
        "b_F,{1}\nphotos_F,{3}\nphotos_R,{4}\nb_R,{2}\n",
        "File,Primer,Sequence\nb.pdf,515F,{1}\n,806R,{2}\nphotos,27F,{3}\n,1492R,{4}\n",
    ] {
        assert_eq!(assigned(template, &["photos", "b.pdf"]), Ok(vec![3, 1]), "{template}");
        assert_eq!(assigned(template, &["photos"]), Ok(vec![3]), "{template}");
    }
    assert_eq!(assigned("one,{1},{2}\ntwo,{3},{4}\n", &["photos", "b.pdf"]), Ok(vec![1, 3]));
    for (template, expected) in [
        ("File,Forward,Reverse\nx,{1},{2}\ny,{3},{4}\n", "no line is for photos"),
        ("b.pdf,{1},{2}\nfotos,{3},{4}\n", "no line is for photos"),
        ("File,Forward,Reverse\nphotos,{1},{2}\nphotos,{3},{4}\n", "2 lines are for photos"),
    ] {
        assert!(assigned(template, &["photos", "b.pdf"]).unwrap_err().contains(expected), "{template}");
    }
}
