# @package _global_
# The nine sizes of Tables 1 and 3 and Figure 7.
defaults: [/paper/solar_simulations, _self_]
grid:
  shape:
    p=100 n=100: {dgp.design.p: 100, dgp.n: 100}
    p=100 n=150: {dgp.design.p: 100, dgp.n: 150}
    p=100 n=200: {dgp.design.p: 100, dgp.n: 200}
    p=150 n=100: {dgp.design.p: 150, dgp.n: 100}
    p=200 n=150: {dgp.design.p: 200, dgp.n: 150}
    p=250 n=200: {dgp.design.p: 250, dgp.n: 200}
    p=400 n=200: {dgp.design.p: 400, dgp.n: 200}
    p=800 n=400: {dgp.design.p: 800, dgp.n: 400}
    p=1200 n=600: {dgp.design.p: 1200, dgp.n: 600}
labels: {shape: Dimensions}
