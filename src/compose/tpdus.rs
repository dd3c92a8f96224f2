//! Content to whole TPDUs, one for each part.

use super::content::{Content, Part};
use super::error::Error;
use super::number::Number;
use crate::pdu::tp::{Body, Deliver, Submit, Timestamp, Tpdu, Validity};

/// Builds SMS-SUBMITs.
///
/// ```
/// use smstrace::compose::{Content, Submission};
/// use smstrace::pdu::tp::Validity;
///
/// let parts = Submission::to(&"+447700900123".parse()?)
///     .reference(7)
///     .validity(Validity::at_least(3600).unwrap())
///     .status_report(true)
///     .build(&Content::text("Hello"))?;
/// assert_eq!(hex::encode(&parts[0]), "31070c9144770009103200000b05c8329bfd06");
/// # Ok::<(), smstrace::compose::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Submission {
    to: Number,
    reference: u8,
    validity: Option<Validity>,
    status_report: bool,
}

impl Submission {
    /// With TP-MR 0, no validity period and no status report.
    pub fn to(number: &Number) -> Self {
        Self {
            to: number.clone(),
            reference: 0,
            validity: None,
            status_report: false,
        }
    }

    /// TP-MR of the first part. The others count up from it.
    pub fn reference(mut self, reference: u8) -> Self {
        self.reference = reference;
        self
    }

    /// How long the service centre keeps trying (TP-VP).
    pub fn validity(mut self, validity: Validity) -> Self {
        self.validity = Some(validity);
        self
    }

    /// Whether to ask for a status report on each part (TP-SRR).
    pub fn status_report(mut self, wanted: bool) -> Self {
        self.status_report = wanted;
        self
    }

    /// The SMS-SUBMITs that carry `content`.
    pub fn build(&self, content: &Content<'_>) -> Result<Vec<Vec<u8>>, Error> {
        let tpdu = |(part, index): (&Part, u8)| {
            let reference = self.reference.wrapping_add(index);
            let submit = Submit {
                validity: self.validity,
                status_report: self.status_report,
                ..Submit::new(reference, self.to.address(), part.user_data())
            };
            Tpdu::from(Body::Submit(submit)).to_vec()
        };
        Ok(content.split()?.iter().zip(0..=u8::MAX).map(tpdu).collect())
    }
}

/// The SMS-SUBMITs that carry `content`. TP-MR counts up from `reference`.
pub fn submit(to: &Number, reference: u8, content: &Content<'_>) -> Result<Vec<Vec<u8>>, Error> {
    Submission::to(to).reference(reference).build(content)
}

/// The SMS-DELIVERs that carry `content`.
pub fn deliver(
    from: &Number,
    time: Timestamp,
    content: &Content<'_>,
) -> Result<Vec<Vec<u8>>, Error> {
    let tpdu = |part: &Part| {
        let deliver = Deliver::new(from.address(), time, part.user_data());
        Tpdu::from(Body::Deliver(deliver)).to_vec()
    };
    Ok(content.split()?.iter().map(tpdu).collect())
}
