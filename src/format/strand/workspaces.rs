//! One thread's buffers for the codecs of many archives, for one strand at a time.

use super::{Codec, Workspace};

/// Codecs whose buffers have the same sizes share them, so a pool of hundreds of archives needs only a few.
#[derive(Default)]
pub(crate) struct Workspaces(Vec<(u64, Workspace)>);

impl Workspaces {
    #[inline(always)]
    pub(crate) fn of(&mut self, codec: &Codec) -> &mut Workspace {
        let sizes = codec.buffer_sizes();
        let index = self.0.iter().position(|(known, _)| *known == sizes).unwrap_or_else(|| {
            self.0.push((sizes, codec.workspace_for(1)));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }
}
