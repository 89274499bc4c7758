//! Builds Theorem 2's code from a Sidon set of your own, lists it, and checks it by exhaustion.

use strandpack::code::{Channel, Code, Errors, SidonSet, class_sizes};

fn main() -> strandpack::Result<()> {
    let (q, n, t, k) = (2, 10, 2, 1);
    let set = SidonSet::new(&[13], &[[1], [3], [9]], t)?;
    println!("class sizes: {:?}", class_sizes(q, n, k, &set)?);

    let code = Code::literal(q, n, k, &set)?;
    println!("best class: {:?}", code.class(set.elements().len()).unwrap_or_default());
    let messages = (0u32..).map(Into::into).take_while(|message| message < code.size());
    let codewords = messages.map(|message| code.encode(&message)).collect::<Result<Vec<_>, _>>()?;
    for codeword in &codewords {
        println!("  {codeword:?}");
    }
    for errors in [t, t + 1] {
        let corrects = Channel::duplication(k)?.corrects(&codewords, errors, Errors::Both)?;
        println!("corrects {errors} errors: {corrects}");
    }
    Ok(())
}
