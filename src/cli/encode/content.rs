//! The flags that say what a TPDU carries.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::super::Failure;
use super::values::{self, Hex};
use crate::capture::Input;
use crate::compose::{Content, Part};
use crate::pdu::Language;
use crate::pdu::tp::{Alphabet, Dcs, Header, Ports};

/// More than 255 parts hold in any alphabet.
const MAX_FILE: u64 = 256 * 1024;

#[derive(clap::Args)]
#[command(next_help_heading = "Content")]
pub(super) struct ContentFlags {
    /// The text; it is split into parts if it is long
    #[arg(long, group = "payload", allow_hyphen_values = true)]
    text: Option<String>,
    /// The text from a UTF-8 file or `-`, without its last line break
    #[arg(long, group = "payload", value_name = "FILE")]
    text_file: Option<PathBuf>,
    /// 8-bit data
    #[arg(long, group = "payload", value_name = "HEX", value_parser = values::hex)]
    data: Option<Hex>,
    /// 8-bit data from a file or `-`
    #[arg(long, group = "payload", value_name = "FILE")]
    data_file: Option<PathBuf>,
    /// The alphabet [default: gsm7 if the text fits it, otherwise ucs2]
    #[arg(long, ignore_case = true, value_parser = super::super::trace::values::named(&[Alphabet::Gsm7, Alphabet::EightBit, Alphabet::Ucs2], Alphabet::name))]
    alphabet: Option<Alphabet>,
    /// The message class: 0 shown at once, 1 for the phone, 2 for the SIM, 3 for attached equipment
    #[arg(long, value_name = "N", value_parser = values::up_to::<3>)]
    class: Option<u8>,
    /// The same as --class 0
    #[arg(long, conflicts_with = "class")]
    flash: bool,
    /// TP-DCS itself
    #[arg(long, value_name = "N", conflicts_with_all = ["alphabet", "class", "flash"], value_parser = values::octet)]
    dcs: Option<u8>,
    /// TP-PID, such as 0x40 for a silent message [default: 0]
    #[arg(long, value_name = "N", value_parser = values::octet)]
    pub pid: Option<u8>,
    /// Use the 7-bit tables of this language, such as turkish or hindi, where the text needs them
    #[arg(long, value_parser = values::language)]
    language: Option<Language>,
    /// Use this single shift table
    #[arg(long, value_name = "LANGUAGE", value_parser = values::language)]
    single_shift: Option<Language>,
    /// Use this locking shift table
    #[arg(long, value_name = "LANGUAGE", value_parser = values::language)]
    locking_shift: Option<Language>,
    /// Application ports, such as 2948:9200 for WAP push
    #[arg(long, alias = "ports", value_name = "DST[:SRC]", value_parser = values::ports)]
    port: Option<Ports>,
    /// Add a header element to each part, such as 1:8003 for three waiting voicemails
    #[arg(long = "element", value_name = "IEI:HEX", value_parser = values::element)]
    elements: Vec<(u8, Vec<u8>)>,
    /// A whole user data header, with or without its length octet, such as 0605040b8423f0
    #[arg(long, value_name = "HEX", value_parser = values::header)]
    udh: Option<Hex>,
    /// The reference that the parts share; above 255 it takes 16 bits [default: a checksum]
    #[arg(long, value_name = "N", value_parser = values::wide)]
    concat_ref: Option<u16>,
    /// Keep it in one TPDU; one that is too long also needs --force
    #[arg(long)]
    no_split: bool,
}

impl ContentFlags {
    fn has_payload(&self) -> bool {
        self.text.is_some()
            || self.text_file.is_some()
            || self.data.is_some()
            || self.data_file.is_some()
    }

    /// The parts of an SMS-SUBMIT or SMS-DELIVER.
    pub fn parts(&self) -> Result<Vec<Part>, Failure> {
        if !self.has_payload()
            && self.elements.is_empty()
            && self.udh.is_none()
            && self.dcs.is_none()
            && self.pid.is_none()
        {
            return Err(Failure::refused(
                "give --text, --text-file, --data or --data-file; --text '' makes an empty message",
            ));
        }
        // A header that numbers the part leaves the splitting to its author.
        let is_part = self
            .header()
            .is_some_and(|header| header.concatenation().is_some());
        self.build(self.no_split || is_part)
    }

    fn header(&self) -> Option<Header<'_>> {
        Header::at_start_of(&self.udh.as_ref()?.0)
    }

    /// The optional TP-DCS and user data of a report.
    pub fn optional(&self) -> Result<(Option<Dcs>, Option<Part>), Failure> {
        let part = self.build(true)?.pop();
        let has_data = self.has_payload()
            || part
                .as_ref()
                .is_some_and(|part| part.user_data().has_header);
        let dcs = part.as_ref().map(|part| part.user_data().dcs);
        Ok((
            dcs.filter(|&dcs| has_data || self.dcs.is_some() || dcs != Dcs::default()),
            part.filter(|_| has_data),
        ))
    }

    fn build(&self, whole: bool) -> Result<Vec<Part>, Failure> {
        let text = self.text_file.as_deref().map(read_text).transpose()?;
        let data = self.data_file.as_deref().map(read).transpose()?;
        let mut content = match data.as_ref().or(self.data.as_ref().map(|data| &data.0)) {
            Some(data) => Content::data(data),
            None => Content::text(text.as_deref().or(self.text.as_deref()).unwrap_or_default()),
        };
        content.alphabet = self.alphabet;
        content.class = self.class.or(self.flash.then_some(0));
        content.dcs = self.dcs.map(Dcs);
        content.language = self.language;
        content.single_shift = self.single_shift;
        content.locking_shift = self.locking_shift;
        content.ports = self.port;
        content.concatenation_reference = self.concat_ref;
        content.elements.clone_from(&self.elements);
        if let Some(header) = self.header() {
            content.add_header(header);
        }
        Ok(if whole {
            vec![content.whole()?]
        } else {
            content.split()?
        })
    }
}

fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let mut octets = Vec::new();
    let result = Input::open(path)
        .and_then(|input| input.reader.take(MAX_FILE + 1).read_to_end(&mut octets));
    match result {
        Ok(size) if size as u64 > MAX_FILE => Err(Failure::refused(format_args!(
            "{}: far more than the 255 parts of a message hold",
            path.display()
        ))),
        Ok(_) => Ok(octets),
        Err(error) => Err(Failure::refused(format_args!(
            "{}: {error}",
            path.display()
        ))),
    }
}

fn read_text(path: &Path) -> Result<String, Failure> {
    let text = String::from_utf8(read(path)?).map_err(|_| {
        Failure::refused(format_args!(
            "{} is not UTF-8: convert it, or use --data-file",
            path.display()
        ))
    })?;
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    Ok(text.strip_suffix('\n').unwrap_or(&text).to_owned())
}
