import { Markup } from './html.js';

/** Calm greys. Colour marks only what is abnormal, and always beside a word and a sign, since many printers have none. */
export const STYLE = new Markup(`
@page { size: A4; margin: 14mm 14mm 16mm;
  @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8pt sans-serif; color: #5b636e } }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { font: 9pt/1.4 Inter, "Segoe UI", Roboto, Helvetica, Arial, sans-serif; color: #1c2128; background: #fff; margin: 0;
  font-variant-numeric: tabular-nums; overflow-wrap: break-word }
@media screen { body { max-width: 200mm; margin: 0 auto; padding: 10mm 16px; font-size: 10pt }
  .drive { margin-top: 14mm } table { display: block; overflow-x: auto } }
@media screen and (min-width: 700px) { table { display: table } }
h1 { font-size: 19pt; line-height: 1.2; margin: 1mm 0 }
h2 { font-size: 13pt; margin: 7mm 0 2mm; padding-bottom: 1mm; border-bottom: 1.5px solid #1c2128 }
h3 { font-size: 10.5pt; margin: 5mm 0 1.5mm }
h4 { font-size: 9.5pt; margin: 3mm 0 1mm }
h2, h3, h4 { break-after: avoid }
h2 small, h3 small, h4 small { font-weight: 400; font-size: 9pt }
p, ul { margin: 1.5mm 0 } ul { padding-left: 5mm } a { color: inherit }
small, .quiet, dt, th { color: #5b636e }
@media print { .several .drive { break-before: page } .several .drive h2 { margin-top: 0 } }
.verdict { margin: 5mm 0; padding: 3mm 4mm; border: 1px solid #c9ced6; border-left: 2.5mm solid var(--mark, #8a929d) }
.verdict > p > .level { font-size: 15pt } .verdict p { margin: 0 }
.act, .failed { --mark: #b3151b } .watch, .warning, .no-data { --mark: #985f00 }
.level { font-weight: 600; color: var(--mark, #1c2128) } td .level { white-space: nowrap }
.level.ok, .level.not-rated { --mark: #1c2128 } td .level.ok, td .level.not-rated { font-weight: 400 }
.findings { list-style: none; padding: 0; margin: 0 } .findings li { padding-left: 5mm; margin: .8mm 0; break-inside: avoid }
.findings .level { float: left; margin-left: -5mm }
table { width: 100%; border-collapse: collapse; margin: 1.5mm 0 }
th { text-align: left; font-weight: 500; font-size: 8pt; vertical-align: bottom; border-bottom: 1px solid #8a929d }
td { vertical-align: top; border-bottom: 1px solid #e1e4e9 }
th, td { padding: .9mm 3mm .9mm 0 } th:last-child, td:last-child { padding-right: 0 }
sub { font-size: .8em; line-height: 0 }
td.number, time { white-space: nowrap } .number { text-align: right }
tr, figure, dl, .together { break-inside: avoid }
.checks { table-layout: fixed } .checks th:first-child { width: 31mm } .checks th:nth-child(2) { width: 21mm }
.checks th:nth-child(3) { width: 19mm } .checks th:nth-child(4) { width: 21mm }
.alarms th:first-child { min-width: 36mm }
@media screen and (max-width: 699px) { :is(.checks, .alarms) thead { display: none } :is(.checks, .alarms) tbody { display: block }
  :is(.checks, .alarms) tr { display: flex; flex-wrap: wrap; border-bottom: 1px solid #e1e4e9 }
  :is(.checks, .alarms) td { border: 0 } :is(.checks, .alarms) td:first-child { flex: 1 }
  :is(.checks, .alarms) td:last-child { width: 100% } .checks .number::before { content: "margin " }
  .alarms .number::before { content: "raised: " } .half { width: 100%; min-width: 0 } }
.bar { display: block; width: 18mm; height: 2.2mm; margin-top: 1.1mm; background: #e9ecf0; border-right: 1.5px solid #1c2128 }
.bar span { display: block; height: 100%; background: var(--mark, #8a929d) }
dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(34mm, 1fr)); gap: 2mm 2mm; margin: 3mm 0 }
dt { font-size: 8pt } dd { margin: 0; font-weight: 600 }
figure { margin: 2mm 0 0 } figcaption { font-weight: 600 } svg { display: block; width: 100% }
.half { display: inline-block; width: 49%; min-width: 80mm; vertical-align: top }
svg text { font-size: 10px; fill: #5b636e }
.grid { stroke: #e1e4e9; stroke-width: .7 } .line { fill: none; stroke: #46505c; stroke-linejoin: round }
.load { fill: #aab2bd; stroke: #46505c; stroke-width: .7; stroke-linejoin: round }
.bars { fill: #8a929d; stroke: #8a929d; stroke-width: .6 }
.limit { stroke: #b3151b; stroke-dasharray: 6 4 }
.assumptions { font-size: 8pt; color: #39414b }
`);
