# What all the figures of the report share.  LaTeX sets their text.
set datafile separator comma
set datafile columnheaders
figure(height) = sprintf("set terminal cairolatex pdf size 14.9cm,%gcm font ',9' linewidth 1.6; set output '%s'", height, out)

set linetype 1 linecolor rgb '#174a8c' pointtype 7 pointsize 0.35
set linetype 2 linecolor rgb '#d55e00' pointtype 5 pointsize 0.32
set linetype 3 linecolor rgb '#009e73' pointtype 9 pointsize 0.42
set linetype 4 linecolor rgb '#b05c9a' pointtype 6 pointsize 0.4
set linetype 5 linecolor rgb '#c99700' pointtype 4 pointsize 0.36
set linetype 6 linecolor rgb '#3a9fd8' pointtype 8 pointsize 0.45
set linetype 9 linecolor rgb '#999999' linewidth 0.8
set border 3 linewidth 0.6
set tics nomirror scale 0.5, 0
set key Left reverse samplen 2 spacing 1.15
set style data linespoints

power = '$10^{%T}$'
# A column of the rows whose first cell is `key`.
where(key, name) = strcol(1) eq key ? column(name) : NaN
set datafile missing NaN
