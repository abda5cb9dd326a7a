-- Mutual exclusion for two processes, as Clarke and Emerson list it in section 6 of "Design and
-- synthesis of synchronization skeletons using branching time temporal logic" (1981).
--
--   synskel synth specs/mutual_exclusion.ctl                        the two skeletons
--   synskel sat specs/mutual_exclusion.ctl                          sat: a global flowgraph
--   synskel implies specs/mutual_exclusion.ctl 'AG EF CS1'          valid
--   synskel implies specs/mutual_exclusion.ctl 'AF CS1'             invalid: P1 need never ask

-- 1. The start state.
start := NCS1 & NCS2;

-- 2. Mutual exclusion.
exclusion := AG !(CS1 & CS2);

-- 3. No process starves.
no_starvation1 := AG (TRY1 -> AF CS1);
no_starvation2 := AG (TRY2 -> AF CS2);

-- 4. Each process is always in exactly one of its three regions.
one_region1 := AG (NCS1 | TRY1 | CS1)
             & AG (NCS1 -> !(TRY1 | CS1))
             & AG (TRY1 -> !(NCS1 | CS1))
             & AG (CS1 -> !(NCS1 | TRY1));
one_region2 := AG (NCS2 | TRY2 | CS2)
             & AG (NCS2 -> !(TRY2 | CS2))
             & AG (TRY2 -> !(NCS2 | CS2))
             & AG (CS2 -> !(NCS2 | TRY2));

-- 5. A process can always go from its noncritical region to its trying region.
may_try1 := AG (NCS1 -> EX{P1} TRY1);
may_try2 := AG (NCS2 -> EX{P2} TRY2);

-- 6. Any move that it makes from its trying region is into its critical region.
enters1 := AG (TRY1 & EX{P1} TRUE -> AX{P1} CS1);
enters2 := AG (TRY2 & EX{P2} TRUE -> AX{P2} CS2);

-- 7. It can always go back from its critical region to its noncritical region.
may_leave1 := AG (CS1 -> EX{P1} NCS1);
may_leave2 := AG (CS2 -> EX{P2} NCS2);

-- 8. A step of one process does not move the other.
unmoved1 := AG (NCS1 -> AX{P2} NCS1)
          & AG (TRY1 -> AX{P2} TRY1)
          & AG (CS1 -> AX{P2} CS1);
unmoved2 := AG (NCS2 -> AX{P1} NCS2)
          & AG (TRY2 -> AX{P1} TRY2)
          & AG (CS2 -> AX{P1} CS2);

-- 9. Some process can always move.
progress := AG EX TRUE;
