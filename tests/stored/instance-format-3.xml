<instance format="XCSP3" type="COP" note="hybrid-aliases 3 {&quot;names&quot;: {&quot;v_0[0]&quot;: &quot;day[Ana]&quot;, &quot;v_0[1]&quot;: &quot;day[Bo]&quot;, &quot;k_5&quot;: &quot;early[Ana]&quot;, &quot;k_6&quot;: &quot;early[Bo]&quot;}, &quot;values&quot;: {&quot;-3&quot;: {&quot;date&quot;: &quot;2027-01-12&quot;}, &quot;-2&quot;: {&quot;date&quot;: &quot;2027-01-13&quot;}}, &quot;durations&quot;: {}, &quot;helpers&quot;: [&quot;h_1&quot;, &quot;h_2&quot;, &quot;h_3&quot;, &quot;h_4&quot;, &quot;h_7&quot;, &quot;h_8&quot;], &quot;scale&quot;: 4, &quot;priorities&quot;: [5, 0], &quot;ranks&quot;: {&quot;early[Ana]&quot;: 2, &quot;early[Bo]&quot;: 2}, &quot;parts&quot;: [[5, &quot;h_7&quot;, null], [5, &quot;h_8&quot;, &quot;size&quot;]]}">
  <variables>
    <array id="v_0" size="[2]"> -3 -2 </array>
    <var id="n"> 0..2 </var>
    <var id="h_1"> 0..1 </var>
    <var id="h_2"> 0..1 </var>
    <var id="h_3"> 0..1 </var>
    <var id="h_4"> 0..1 </var>
    <var id="h_7"> 0..24 </var>
    <var id="h_8"> 0..18 </var>
  </variables>
  <constraints>
    <intension> eq(eq(v_0[0],-2),h_1) </intension>
    <element> <list> 0 1 </list> <index> h_1 </index> <value> h_2 </value> </element>
    <intension> eq(eq(v_0[1],-2),h_3) </intension>
    <element> <list> 0 1 </list> <index> h_3 </index> <value> h_4 </value> </element>
    <intension> eq(mul(mul(n,3),4),h_7) </intension>
    <intension> eq(mul(n,9),h_8) </intension>
    <intension id="order"> lt(h_2,h_4) </intension>
    <intension id="k_5" type="soft" violationCost="4"> eq(v_0[0],-3) </intension>
    <intension id="k_6" type="soft" violationCost="4"> eq(v_0[1],-3) </intension>
  </constraints>
  <objectives combination="lexico">
    <maximize type="sum"> <list> h_7 h_8 </list> <coeffs> 1 -1 </coeffs> </maximize>
    <minimize type="sum"> <list> n </list> <coeffs> 4 </coeffs> </minimize>
  </objectives>
</instance>
