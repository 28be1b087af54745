% The programs of models/streams.ccp, with freeze for ask: swipl streams.pl primes|reversed N
:- initialization(main, main).

range(I, Last, Xs) :- ( I > Last -> Xs = [] ; Xs = [I|T], J is I + 1, range(J, Last, T) ).

strike(P, Xs, Ys) :- freeze(Xs, strike_(Xs, P, Ys)).
strike_([], _, []).
strike_([H|T], P, Ys) :- ( H mod P =:= 0 -> strike(P, T, Ys) ; Ys = [H|U], strike(P, T, U) ).

sift(Xs, Ps) :- freeze(Xs, sift_(Xs, Ps)).
sift_([], []).
sift_([P|T], [P|U]) :- sift(M, U), strike(P, T, M).

join(Xs, Ys, Zs) :- freeze(Xs, join_(Xs, Ys, Zs)).
join_([], Ys, Ys).
join_([H|T], Ys, [H|U]) :- join(T, Ys, U).

turn(Xs, Ys) :- freeze(Xs, turn_(Xs, Ys)).
turn_([], []).
turn_([H|T], Ys) :- join(S, [H], Ys), turn(T, S).

% The consumers start first, so that each waits for its items as an ask does.
program(primes, N, R) :- sift(Xs, R), range(2, N, Xs).
program(reversed, N, R) :- turn(Xs, R), range(1, N, Xs).

main([Name, Size]) :- atom_number(Size, N), program(Name, N, R), length(R, Length), format('{"length": ~d}~n', [Length]).
