set encoding utf8
set terminal pngcairo size 1000,600 noenhanced font 'sans,12'
set output 'left_current.png'
set title "Quenched, β = 5.8 (2 fields of 2x2x2x2)"
set key outside right top Left reverse
set grid ytics
set xrange [0.4:1.6]
set xtics 1
set xlabel 'time from the source'
set ylabel 'left_current, all sectors'
set logscale y
$curve0 << END
1 0.019286276116023595 0.0033308784534610107
END
plot $curve0 with yerrorbars lc 1 pt 7 lw 1.5 title "mass 0.03"
