//! One read as a file has it.

#[derive(Default)]
pub(crate) struct Record {
    pub(crate) name: String,
    /// As the file has them: in either case, and not yet checked to be letters.
    pub(crate) bases: Vec<u8>,
    pub(super) tags: Tags,
    /// The line that it begins on, or its number in a BAM.
    pub(super) place: u64,
}

/// What a basecaller notes beside a read, in a FASTQ header or in the tags of SAM and BAM.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Tags {
    /// Whether it is one of the two strands that a duplex read was called from (`dx:i:-1`).
    pub(crate) is_duplex_parent: bool,
    /// Empty if there is none.
    pub(crate) barcode: Vec<u8>,
}

impl Tags {
    pub(super) fn clear(&mut self) {
        self.is_duplex_parent = false;
        self.barcode.clear();
    }

    /// Refills the tags from the words of a header or of a line of SAM.
    pub(super) fn read_text(&mut self, text: &[u8]) {
        self.clear();
        for space in memchr::memchr2_iter(b' ', b'\t', text) {
            let word = |prefix: &[u8]| {
                text[space + 1..].strip_prefix(prefix)?.split(u8::is_ascii_whitespace).next()
            };
            self.is_duplex_parent |= word(b"dx:i:") == Some(b"-1");
            if let Some(barcode) = word(b"barcode=").or_else(|| word(b"BC:Z:")) {
                barcode.clone_into(&mut self.barcode);
            }
        }
    }
}

/// The letter of the other strand, in the same case. Ambiguity codes have theirs too.
#[inline]
pub(super) fn complement(letter: u8) -> u8 {
    const OF_ALPHABET: &[u8; 26] = b"TVGHEFCDIJMLKNOPQYSAUBWXRZ";
    match letter {
        b'A'..=b'Z' => OF_ALPHABET[usize::from(letter - b'A')],
        b'a'..=b'z' => OF_ALPHABET[usize::from(letter - b'a')].to_ascii_lowercase(),
        _ => letter,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_has_the_usual_complement() {
        assert!((0..=255).all(|it| complement(it) == bio::alphabets::dna::complement(it)));
    }

    #[test]
    fn tags_are_whole_words_after_the_name() {
        let mut tags = Tags::default();
        tags.read_text(b"r1 ch=7 barcode=barcode02\tdx:i:-1");
        assert_eq!(tags, Tags { is_duplex_parent: true, barcode: b"barcode02".into() });
        tags.read_text(b"dx:i:-1 dx:i:1 dx:i:-12 old_barcode=3");
        assert_eq!(tags, Tags::default());
    }
}
