# Words in which the two bits agree, and then differ once.
@NFA-bits
%Initial q0
%Final !q0 & !q1
q0 (a0 & a1) | (!a0 & !a1) q1
q1 (a0 & a1) | (!a0 & !a1) q1
q1 (a0 & !a1) | (!a0 & a1) q2
