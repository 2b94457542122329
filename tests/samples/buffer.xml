<?xml version="1.0"?>
<property-set xmlns="http://mcc.lip6.fr/">
  <property>
    <id>conserved</id>
    <formula><all-paths><globally>
      <integer-le>
        <tokens-count><place>free</place><place>full</place></tokens-count>
        <integer-constant>3</integer-constant>
      </integer-le>
    </globally></all-paths></formula>
  </property>
  <property>
    <id>only-consume</id>
    <formula><exists-path><finally><conjunction>
      <is-fireable><transition>consume</transition></is-fireable>
      <negation><is-fireable><transition>produce</transition></is-fireable></negation>
    </conjunction></finally></exists-path></formula>
  </property>
</property-set>
