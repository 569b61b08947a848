from xml.sax.saxutils import escape


def draw_chart(rates, cpu):
    """An SVG bar chart, from each contender's name to its GB/s."""
    bars = sorted(rates.items(), key=lambda bar: -bar[1])
    height = 66 + 26 * len(bars)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="680" height="{height}"'
             ' font-family="sans-serif" font-size="13" fill="#222">',
             f'<rect width="680" height="{height}" fill="white"/>',
             '<text x="12" y="22" font-weight="bold">Merkle root of 64 MiB on one core</text>',
             f'<text x="12" y="40" fill="#666">{escape(cpu)}; longer is faster</text>']
    for i, (name, rate) in enumerate(bars):
        top, width = 54 + 26 * i, round(370 * rate / bars[0][1])
        colour = "#1f6feb" if name.startswith("bootpkg") else "#a8b0ba"
        parts += [f'<text x="142" y="{top + 14}" text-anchor="end">{name}</text>',
                  f'<rect x="150" y="{top}" width="{width}" height="19" fill="{colour}"/>',
                  f'<text x="{158 + width}" y="{top + 14}">{rate:.2f} GB/s,'
                  f' {rate / rates["OpenSSL"]:.2f}x</text>']
    return "\n".join([*parts, "</svg>\n"])
