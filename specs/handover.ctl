-- A producer hands items to a consumer through one slot. Both change `full`, so it is shared.

start := !made & !held & !full;

makes := AG (!made -> EX{Producer} made & (full -> AX{Producer} full) & (!full -> AX{Producer} !full));
puts := AG (made & !full -> EX{Producer} (!made & full));
never_overwrites := AG (made & full -> AX{Producer} FALSE);

takes := AG (!held & full -> EX{Consumer} (held & !full));
never_invents := AG (!held & !full -> AX{Consumer} FALSE);
uses := AG (held -> EX{Consumer} !held & (full -> AX{Consumer} full) & (!full -> AX{Consumer} !full));

producer_unmoved := AG (made -> AX{Consumer} made) & AG (!made -> AX{Consumer} !made);
consumer_unmoved := AG (held -> AX{Producer} held) & AG (!held -> AX{Producer} !held);
