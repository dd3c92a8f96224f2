//! gzip and zstd.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::read::MultiGzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::kind::Kind;

/// Twice what the highest ordinary level of zstd uses, and what its long mode at 2^26 does.
const MAX_WINDOW: u64 = 64 << 20;

type Reader = Box<dyn Read + Send>;

/// The content of `reader`, and whether it was compressed.
pub(super) fn open(mut reader: Reader) -> io::Result<(Reader, bool)> {
    let mut head = Vec::new();
    reader.by_ref().take(4).read_to_end(&mut head)?;
    let kind = Kind::of(&head);
    let whole = Cursor::new(head).chain(reader);
    Ok(match kind {
        Kind::Gzip => (Box::new(MultiGzDecoder::new(whole)), true),
        Kind::Zstd => (Box::new(Zstd::new(BufReader::new(whole))), true),
        _ => (Box::new(whole), false),
    })
}

/// Reads frame after frame, which the crate's own reader does not.
struct Zstd<R> {
    input: R,
    decoder: FrameDecoder,
    in_frame: bool,
    /// Why the input ended early, to be told after all that was decoded before.
    failure: Option<io::Error>,
}

impl<R: BufRead> Zstd<R> {
    fn new(input: R) -> Self {
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(MAX_WINDOW);
        Self {
            input,
            decoder,
            in_frame: false,
            failure: None,
        }
    }

    fn start_frame(&mut self) -> io::Result<()> {
        match self.decoder.reset(&mut self.input) {
            Ok(()) => self.in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                io::copy(
                    &mut self.input.by_ref().take(length.into()),
                    &mut io::sink(),
                )?;
            }
            Err(FrameDecoderError::WindowSizeTooBig { .. }) => {
                return Err(io::Error::other(
                    "its zstd window is over the limit of 64 MiB: pipe it through `zstd -dc --long=31`",
                ));
            }
            Err(_) => return Err(damaged()),
        }
        Ok(())
    }

    fn decode_block(&mut self) -> io::Result<()> {
        /// An empty last block, and room for a checksum.
        const END: &[u8] = &[1, 0, 0, 0, 0, 0, 0];
        let one = || BlockDecodingStrategy::UptoBlocks(1);
        if self.decoder.decode_blocks(&mut self.input, one()).is_err() {
            // The decoder holds back a whole window until its frame ends.
            self.decoder
                .decode_blocks(END, one())
                .map_err(|_| damaged())?;
            self.failure = Some(damaged());
        }
        Ok(())
    }

    fn end_frame(&mut self) -> io::Result<()> {
        self.in_frame = false;
        let stated = self.decoder.get_checksum_from_data();
        match self.failure.take() {
            Some(failure) => Err(failure),
            None if stated.is_some() && stated != self.decoder.get_calculated_checksum() => {
                Err(damaged())
            }
            None => Ok(()),
        }
    }
}

fn damaged() -> io::Error {
    io::Error::other("its zstd stream is cut or damaged")
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if !self.in_frame {
                if self.input.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                self.start_frame()?;
            } else if self.decoder.can_collect() > 0 {
                return self.decoder.read(out);
            } else if self.decoder.is_finished() {
                self.end_frame()?;
            } else {
                self.decode_block()?;
            }
        }
    }
}
