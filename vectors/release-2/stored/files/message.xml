<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.001.001.09">
  <CstmrCdtTrfInitn>
    <GrpHdr>
      <MsgId>ALDER-0305</MsgId>
      <CreDtTm>2024-03-05T09:00:00</CreDtTm>
      <NbOfTxs>1</NbOfTxs>
      <CtrlSum>40.00</CtrlSum>
      <InitgPty><Nm>Alder</Nm></InitgPty>
    </GrpHdr>
    <PmtInf>
      <PmtInfId>ALDER-0305-1</PmtInfId>
      <PmtMtd>TRF</PmtMtd>
      <ReqdExctnDt><Dt>2024-03-05</Dt></ReqdExctnDt>
      <Dbtr><Nm>Alder</Nm></Dbtr>
      <DbtrAcct><Id><Othr><Id>1001</Id></Othr></Id></DbtrAcct>
      <DbtrAgt><FinInstnId><BICFI>ALDRDEFF</BICFI></FinInstnId></DbtrAgt>
      <CdtTrfTxInf>
        <PmtId>
          <EndToEndId>E2E-0003</EndToEndId>
          <UETR>3f0c9a52-7d1e-4b68-9c24-5e8a1b6d7f30</UETR>
        </PmtId>
        <Amt><InstdAmt Ccy="USD">40.00</InstdAmt></Amt>
        <Cdtr><Nm>Birch</Nm></Cdtr>
        <RmtInf><Ustrd>Custody fee</Ustrd></RmtInf>
      </CdtTrfTxInf>
    </PmtInf>
  </CstmrCdtTrfInitn>
</Document>
