"""The web page up to its script, in pieces as page.py explains."""
# ruff: noqa: E501

PIECES = [
    b"""\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">
<link rel="icon" href="data:,">
<title>rtdkit</title>
""",
    b"""\
<style>
:root{color-scheme:light dark;--red:#c62828}
@media(prefers-color-scheme:dark){:root{--red:#ff7b72}}
body{font:16px/1.4 system-ui,sans-serif;max-width:60em;margin:auto;padding:12px;overflow-wrap:anywhere}
h1,h2{font-size:1.1em;margin:0}
main{display:grid;grid-template-columns:repeat(auto-fit,minmax(17em,1fr));gap:12px;margin:12px 0}
section{border:2px solid #8885;border-radius:12px;padding:12px}
p{margin:4px 0;white-space:pre-line}
p:empty{display:none}
""",
    b"""\
.value{font:600 min(11vw,42px)/1.1 system-ui,sans-serif;font-variant-numeric:tabular-nums}
.range{opacity:.75;font-size:.85em}
.warning{background:#c62828;color:#fff;border-radius:8px;padding:6px 10px;font-weight:600}
#stale{position:sticky;top:4px;z-index:1;background:#ffca28;color:#000}
.bad{border-color:var(--red)}
.bad .value{color:var(--red)}
.stale{border-style:dashed}
.stale .value{color:#888;text-decoration:line-through 3px}
svg{width:100%;height:56px;margin-top:6px;overflow:visible}
path{fill:none;stroke:#1e88e5;stroke-width:3;stroke-linecap:round;vector-effect:non-scaling-stroke}
.faults{stroke:var(--red);stroke-width:6}
</style>
""",
    b"""\
<h1>rtdkit</h1>
<p id="stale" class="warning" role="alert"></p>
<p id="troubles" class="warning"></p>
<main></main>
<a id="log" href="log.csv" download hidden>Download the log</a>
<noscript>This page needs JavaScript. See <a href="readings.json">readings.json</a>.</noscript>
<template><section><h2></h2><p class="value"></p><p class="notes"></p><p class="warning"></p><p class="advice"></p>
<svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="trend"><path class="faults"/><path class="line"/></svg>
<p class="range"></p></section></template>
""",
]
