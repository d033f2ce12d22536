set encoding utf8
set terminal pngcairo size 1000,600 noenhanced font 'sans,12'
set output 'eigenvalues.png'
set title "Quenched, β = 5.8 (2 fields of 2x2x2x2)"
set key outside right top Left reverse
set grid ytics
set xrange [-0.6:0.6]
set xtics 1
set xlabel 'sector |ν|'
set ylabel 'mean of λ Σ V, with Σ = 0.06215'
set yrange [0:*]
set offsets 0, 0, graph 0.05, 0
$curve0 << END
0 1.7724538509055154 0.10364700885298626
END
$curve1 << END
-0.3 1.7724538509055154
0.3 1.7724538509055154

END
$curve2 << END
0 1.7979563241725245 0.10402158581949346
END
$curve3 << END
-0.3 4.791011581513992
0.3 4.791011581513992

END
$curve4 << END
0 2.2995132220125583 0.020287055976459453
END
$curve5 << END
-0.3 7.901681784419215
0.3 7.901681784419215

END
$curve6 << END
0 2.3145880703331025 0.015386408603638265
END
$curve7 << END
-0.3 11.029706225307237
0.3 11.029706225307237

END
plot $curve0 with yerrorbars lc 1 pt 7 lw 1.5 title "k = 1, measured", \
     $curve1 with lines lc 1 lw 1.5 title "random matrices", \
     $curve2 with yerrorbars lc 2 pt 7 lw 1.5 title "k = 2, measured", \
     $curve3 with lines lc 2 lw 1.5 title "random matrices", \
     $curve4 with yerrorbars lc 3 pt 7 lw 1.5 title "k = 3, measured", \
     $curve5 with lines lc 3 lw 1.5 title "random matrices", \
     $curve6 with yerrorbars lc 4 pt 7 lw 1.5 title "k = 4, measured", \
     $curve7 with lines lc 4 lw 1.5 title "random matrices"
