"""The page's colours and style sheet."""

from markupsafe import Markup

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN = "#0072b2", "#e69f00", "#009e73"
PINK, VERMILION, SKY = "#cc79a7", "#d55e00", "#56b4e9"
INK, GREY = "#1c2430", "#66707d"

STYLE = Markup(f"""
*{{box-sizing:border-box}}
html{{color-scheme:light}}
body{{margin:0 auto;max-width:1080px;padding:28px 20px 60px;background:#fff;color:{INK};
font:15px/1.5 system-ui,sans-serif;overflow-wrap:anywhere}}
h1{{font-size:26px;line-height:1.25;margin:0}}
h2{{font-size:20px;margin:36px 0 10px;padding-bottom:4px;border-bottom:1px solid #d9dee5}}
h3{{font-size:16px;margin:20px 0 6px}}
p,ul{{margin:6px 0}}
.note,figcaption,summary{{color:{GREY};font-size:13px}}
summary{{cursor:pointer}}
#verdict{{margin:18px 0;padding:12px 16px;border-radius:6px;border-left:6px solid;font-size:17px}}
.passed{{background:#e3f4ec;color:#0b5a3c}}
.failed{{background:#fde7e2;color:#962a0c}}
.finding{{background:#e5f0fa;color:#0b4a78}}
.not-run{{background:#fbf1d6;color:#694c00}}
.check{{display:grid;grid-template-columns:76px minmax(0,1fr);gap:10px;margin:8px 0}}
.status{{align-self:start;border-radius:4px;text-align:center;font-size:13px;font-weight:600;
padding:2px 0}}
.table{{overflow-x:auto;margin:8px 0}}
table{{border-collapse:collapse;font-size:13.5px;font-variant-numeric:tabular-nums;
overflow-wrap:normal}}
th,td{{padding:3px 16px 3px 0;text-align:left;border-bottom:1px solid #e8ebef;vertical-align:top}}
article{{border:1px solid #d9dee5;border-radius:6px;padding:0 16px 10px;margin:14px 0;
break-inside:avoid}}
pre{{white-space:pre-wrap;background:#f5f7f9;padding:8px 10px;margin:6px 0;font-size:12.5px;
max-height:9em;overflow-y:auto}}
.gallery{{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(300px,100%),1fr));
gap:10px 18px}}
figure{{margin:6px 0;break-inside:avoid}}
svg{{display:block;width:100%;height:auto;font-size:11px}}
text{{fill:{INK}}}
.legend{{display:flex;flex-wrap:wrap;gap:0 16px;font-size:13px}}
.legend i{{display:inline-block;width:22px;margin-right:5px;vertical-align:middle;
border-top:3px solid}}
""")
