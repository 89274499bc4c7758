//! Prints the size of the union for t = 1 over its asymptote q^n / n · q / (q − 1), as in `docs/paper.md`.

use strandpack::code::Code;

fn main() -> strandpack::Result<()> {
    println!("| n | q = 2 | q = 3 | q = 4 |\n|---|---|---|---|");
    for n in [8, 16, 32, 64, 128] {
        print!("| {n} |");
        for q in [2, 3, 4] {
            let asymptote = (q as f64).powi(n as i32 + 1) / (n * (q - 1)) as f64;
            print!(" {:.3} |", Code::literal_union(q, n, 1, 1)?.size_log2().exp2() / asymptote);
        }
        println!();
    }
    Ok(())
}
