//! Encodes a short text as a word over four symbols, damages it, and decodes it.

use strandpack::code::{BigUint, Channel, Code};

fn main() -> strandpack::Result<()> {
    let (q, n, t, k) = (4, 80, 3, 2);
    let code = Code::embedded(q, n, t, k)?;
    println!("{n} symbols carry {:.2} bits and survive {t} errors of length {k}", code.size_log2());

    let sent = code.encode(&BigUint::from_bytes_be(b"tandem repeats"))?;
    let (duplications, removals, seed) = (2, 1, 1);
    let received = Channel::duplication(k)?.transmit(&sent, duplications, removals, seed)?;
    let text = |word: &[u8]| word.iter().map(u8::to_string).collect::<String>();
    println!("sent      {}", text(&sent));
    println!("received  {}", text(&received));
    println!("decoded   {}", String::from_utf8_lossy(&code.decode(&received)?.to_bytes_be()));
    Ok(())
}
