//! The elements and codes that are known to mean "pay this now, by a transfer". Any other refuses
//! the payment, so a new version of a message is read only as far as it is understood.

use super::block::Block;
use super::kind::Kind;
use crate::error::Cause;
use crate::options::Options;
use crate::remark;

/// Where a block stands in its message.
#[derive(Clone, Copy)]
pub(super) enum Level {
    Header,
    Batch,
    Payment,
}

/// The elements of a block that are read elsewhere, or have no bearing on how, when or whether to
/// pay. The codes within them are still checked.
fn known(kind: Kind, level: Level) -> &'static str {
    match (kind, level) {
        (Kind::Initiation, Level::Header) => {
            "MsgId CreDtTm BtchBookg NbOfTxs CtrlSum Grpg InitgPty FwdgAgt InitnSrc"
        }
        (_, Level::Header) => {
            "MsgId CreDtTm XpryDtTm BtchBookg NbOfTxs CtrlSum TtlIntrBkSttlmAmt IntrBkSttlmDt \
             InstgAgt InstdAgt"
        }
        (_, Level::Batch) => {
            "PmtInfId ReqdAdvcTp BtchBookg NbOfTxs CtrlSum ReqdExctnDt PoolgAdjstmntDt Dbtr DbtrAcct \
             DbtrAgt DbtrAgtAcct UltmtDbtr ChrgsAcct ChrgsAcctAgt"
        }
        (Kind::Initiation, Level::Payment) => {
            "PmtId Amt ReqdExctnDt MndtRltdInf UltmtDbtr IntrmyAgt1 IntrmyAgt1Acct IntrmyAgt2 \
             IntrmyAgt2Acct IntrmyAgt3 IntrmyAgt3Acct CdtrAgt CdtrAgtAcct Cdtr CdtrAcct UltmtCdtr Purp \
             RgltryRptg Tax RltdRmtInf RmtInf"
        }
        (_, Level::Payment) => {
            "PmtId IntrBkSttlmAmt IntrBkSttlmDt SttlmTmReq AccptncDtTm PoolgAdjstmntDt AddtlDtTm \
             InstdAmt XchgRate AgrdRate ChrgsInf MndtRltdInf PmtSgntr PrvsInstgAgt PrvsInstgAgtAcct \
             PrvsInstgAgt1 PrvsInstgAgt1Acct PrvsInstgAgt2 PrvsInstgAgt2Acct PrvsInstgAgt3 \
             PrvsInstgAgt3Acct InstgAgt InstdAgt IntrmyAgt1 IntrmyAgt1Acct IntrmyAgt2 IntrmyAgt2Acct \
             IntrmyAgt3 IntrmyAgt3Acct UltmtDbtr InitgPty Dbtr DbtrAcct DbtrAgt DbtrAgtAcct CdtrAgt \
             CdtrAgtAcct Cdtr CdtrAcct UltmtCdtr Purp RgltryRptg Tax RltdRmtInf RmtInf UndrlygAllcn \
             UndrlygCstmrCdtTrf UndrlygFICdtTrf"
        }
    }
}

/// Each element that holds a code, itself or in its `Cd` or `Prtry`, and the codes that are paid.
const CODES: [(&str, &str); 12] = [
    ("PmtMtd", "TRF TRA"),
    ("SttlmInf/SttlmMtd", "INDA INGA CLRG"),
    ("Authstn", "AUTH"),
    ("ChrgBr", "DEBT CRED SHAR SLEV"),
    ("SttlmPrty", "URGT HIGH NORM"),
    ("PmtTpInf/InstrPrty", "HIGH NORM"),
    ("PmtTpInf/ClrChanl", "RTGS RTNS MPNS BOOK"),
    (
        "PmtTpInf/SvcLvl",
        "SEPA NURG URGP SDVA PRPT NUGP URNS BKTR INST NPCA EOLO NORM G001 G003 G004 G005 G009 \
         WFSM BACS CHAPS FPS ACH WIRE RTGS",
    ),
    (
        "PmtTpInf/LclInstrm",
        // SEPA and Switzerland; credits in the ACH; Fedwire and FedNow; RTP; other countries.
        "INST TRF PERI SDCL ONCL CH01 CH02 CH03 CCD PPD CTX CIE IAT \
         CTRC CTRS BTRC BTRS COVC COVS CTR CTP BTR FDNA STANDARD INTERMEDIARY \
         IN CSTP BACS CHAPS FPS UKFPS ACH WIRE RTGS NEFT",
    ),
    (
        "PmtTpInf/CtgyPurp",
        "BONU CASH CBLK CORT DIVI EPAY GOVT GP2P HEDG INTC INTE LOAN MP2B MP2P OTHR PENS RRCT SALA \
         SECU SSBE SUPP TAXS TRAD TREA VATX WHLD CONS BIZZ CONSUMER BUSINESS CCRD DCRD \
         SWEP TOPG",
    ),
    ("InstrForCdtrAgt", "PHOB TELB"),
    ("InstrForNxtAgt", "PHOA TELA"),
];

const CHEQUE: &str = "asks for a cheque, which a ledger cannot write; pay it another way";
const COVERED: &str = "says that the money travels in a separate cover; pay that pacs.009 instead";
const COLLECTION: &str = "marks a collection, and no transfer; take it out of the file";

/// The codes that no option lets through, each under its element, and why.
const BARRED_CODES: [(&str, &str, &str); 8] = [
    ("PmtMtd", "DD", COLLECTION),
    ("PmtMtd", "CHK", CHEQUE),
    ("SttlmInf/SttlmMtd", "COVE", COVERED),
    ("InstrForCdtrAgt", "CHQB", CHEQUE),
    ("InstrForCdtrAgt", "HOLD", "asks that the money be held for collection; pay it another way"),
    ("PmtTpInf/LclInstrm", "CORE COR1 B2B ARC BOC POP RCK DRCB DRCC", COLLECTION),
    ("PmtTpInf/SvcLvl", "G002", "asks to stop or recall a payment; take it out of the file"),
    ("PmtTpInf/CtgyPurp", "DVPM RVPM", "ties the payment to a delivery; settle both together"),
];

/// The same, of whole elements.
const BARRED_ELEMENTS: [(&str, &str); 7] = [
    ("ChqInstr", CHEQUE),
    ("XchgRateInf", "asks for a change of currency; order the amount in the currency that is paid"),
    ("SttlmInf/InstgRmbrsmntAgt", COVERED),
    ("SttlmInf/InstdRmbrsmntAgt", COVERED),
    ("SttlmInf/ThrdRmbrsmntAgt", COVERED),
    ("SttlmTmIndctn", "says that it has been settled elsewhere; take it out of the file"),
    ("DrctDbtTxInf", COLLECTION),
];

/// The code words with which an instruction's text only names a party or informs the creditor.
const INFORMING: [&str; 5] = ["/INS/", "/BNF/", "/UDLC/", "/PHONBEN/", "/TELEBEN/"];

fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|it| it.eq_ignore_ascii_case(word))
}

fn is_within(path: &str, element: &str) -> bool {
    path.strip_prefix(element).is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '@']))
}

/// Refuses a block with anything that is not on the lists. `ignored` gains the elements that were
/// passed over unread.
pub(super) fn check(
    block: &Block,
    (kind, level): (Kind, Level),
    options: &Options,
    ignored: &mut Vec<String>,
) -> Result<(), Cause> {
    // The element whose last value was an allowed code or a code word, which a text may go on from.
    let mut explained = "";
    // The last element that was found on the list, which saves looking for each of its values.
    let mut passed = None;
    for (path, value, _) in block.values() {
        let element = path.split(['/', '@']).next().unwrap_or_default();
        if Some(element) == passed || known(kind, level).split(' ').any(|it| it == element) {
            passed = Some(element);
            continue;
        }
        if let Some((element, why)) = BARRED_ELEMENTS.iter().find(|(it, _)| is_within(path, it)) {
            return Err(Cause::Barred { what: (*element).into(), why });
        }
        let holder = path.strip_suffix("/Cd").or(path.strip_suffix("/Prtry")).unwrap_or(path);
        if let Some((holder, codes)) = CODES.iter().find(|(it, _)| *it == holder) {
            check_code(holder, codes, value, options)?;
            explained = element;
            continue;
        }
        let is_calm = || !remark::forbids(value) && !remark::opens_with_a_hold(value);
        let informs = INFORMING.iter().any(|it| value.starts_with(it));
        // After `PHOB` stands a number to call, and `//` continues the line before.
        let goes_on = explained == element
            && (value.starts_with("//") || !value.contains(char::is_alphabetic));
        if element.starts_with("InstrFor") && (informs || goes_on) && is_calm() {
            explained = element;
        } else if options.ignored.iter().any(|it| it.eq_ignore_ascii_case(element))
            || (element == "SplmtryData" && is_calm() && !remark::heads_held_lines(value))
        {
            if !ignored.iter().any(|it| it.eq_ignore_ascii_case(element)) {
                ignored.push(element.into());
            }
        } else if !["SttlmInf/SttlmAcct", "SttlmInf/ClrSys"].iter().any(|it| is_within(path, it)) {
            return Err(Cause::UnknownElement { element: element.into(), text: value.into() });
        }
    }
    Ok(())
}

fn check_code(
    element: &'static str,
    codes: &str,
    code: &str,
    options: &Options,
) -> Result<(), Cause> {
    match BARRED_CODES.iter().find(|(it, codes, _)| *it == element && has(codes, code)) {
        Some((.., why)) => Err(Cause::Barred { what: format!("{element} {code}"), why }),
        None if has(codes, code) => Ok(()),
        None if options.payable.iter().any(|it| it.eq_ignore_ascii_case(code)) => Ok(()),
        None => Err(Cause::UnknownCode { element, code: code.into() }),
    }
}

/// Refuses a business header that announces no order: a copy, an advice or a test.
pub(super) fn check_business_header(header: &Block) -> Result<(), Cause> {
    if header.all("CpyDplct").any(|mark| mark != "DUPL") {
        return Err(Cause::OtherMessage("a copy for information (CpyDplct)".into()));
    }
    let says = |word| header.all("BizSvc").flat_map(|it| it.split('.')).any(|it| has(word, it));
    match (says("adv"), says("test")) {
        (true, _) => Err(Cause::Barred { what: "BizSvc adv".into(), why: COVERED }),
        (_, true) => Err(Cause::OtherMessage("a test (BizSvc)".into())),
        _ => Ok(()),
    }
}
