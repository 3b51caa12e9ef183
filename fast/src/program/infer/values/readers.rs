//! Who read what, so that only the frames that saw something before it grew are typed again.

use smallvec::SmallVec;

/// When something was read.
pub(in crate::program::infer) type Time = u32;

/// The reads of one thing since it last grew.
#[derive(Clone, Default)]
pub(in crate::program::infer) struct Reads {
    first: Option<Time>,
    frames: SmallVec<[usize; 2]>,
}

#[derive(Default)]
pub(in crate::program::infer) struct Readers {
    /// The frame that is being typed.
    pub current: usize,
    pub now: Time,
    /// The first and last times at which something was read that has grown since.
    pub stale: Option<(Time, Time)>,
    /// For each frame, whether its tree is out of date, and the frames whose trees hold it.
    frames: Vec<(bool, SmallVec<[usize; 2]>)>,
}

impl Readers {
    fn frame(&mut self, frame: usize) -> &mut (bool, SmallVec<[usize; 2]>) {
        if self.frames.len() <= frame {
            self.frames.resize(frame + 1, Default::default());
        }
        &mut self.frames[frame]
    }

    /// A frame may be noted twice, which costs less than looking for it.
    pub fn note(&self, reads: &mut Reads) {
        reads.first.get_or_insert(self.now);
        if !reads.frames.iter().rev().take(4).any(|&frame| frame == self.current) {
            reads.frames.push(self.current);
        }
    }

    /// What had these reads has grown. `false` if nobody saw it.
    pub fn outdate(&mut self, reads: &mut Reads) -> bool {
        let Some(time) = reads.first.take() else { return false };
        self.note_stale(time, time);
        self.spoil(std::mem::take(&mut reads.frames));
        true
    }

    pub fn note_stale(&mut self, first: Time, last: Time) {
        self.stale = Some(self.stale.map_or((first, last), |(one, other)| (one.min(first), other.max(last))));
    }

    fn spoil(&mut self, mut frames: SmallVec<[usize; 2]>) {
        while let Some(frame) = frames.pop() {
            let (is_spoilt, callers) = self.frame(frame);
            *is_spoilt = true;
            frames.append(callers);
        }
    }

    /// The tree that is being made will not do for a later call.
    pub fn spoil_current(&mut self) {
        self.spoil(SmallVec::from_slice(&[self.current]));
    }

    pub fn is_spoilt(&mut self, frame: usize) -> bool {
        self.frame(frame).0
    }

    pub fn renew(&mut self, frame: usize) {
        self.frame(frame).0 = false;
    }

    /// The current frame holds the finished tree of `callee`.
    pub fn note_call(&mut self, callee: usize) {
        let current = self.current;
        match self.frame(callee) {
            (true, _) => self.spoil_current(),
            (false, callers) if !callers.contains(&current) => callers.push(current),
            _ => {}
        }
    }
}
