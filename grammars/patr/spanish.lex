; The words of spanish.grm.

\w el
\c Det
\g the
\f m

\w la
\c Det
\g the
\f f

\w las
\c Det
\g the
\f f pl

\w gato
\c N
\g cat
\f m

\w niña
\c N
\g girl
\f f

\w niñas
\c N
\g girls
\f f pl

\w pequeña
\c Adj
\g small
\f f

\w Inés
\c Name
\g Inés
\f f <agr number> = sg

\w y
\c Conj
\g and

\w duerme
\c V
\g sleeps

\w duermen
\c V
\g sleep
\f pl

\w mira
\c V
\g watches
\f vt

\w a menudo
\c Adv
\g often
