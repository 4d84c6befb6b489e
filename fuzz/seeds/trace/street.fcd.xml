<fcd-export>
<timestep time="0.00">
<vehicle id="v" x="400.5" y="380" angle="0" type="bus" speed="10" lane="a_0"/>
<person id="p" x="410" y="400" angle="90" speed="1.2" edge="a"/>
</timestep>
<timestep time="0.50">
<vehicle id="v" x="400.5" y="385" angle="359" type="bus" speed="10" lane="a_0"/>
<person id="q" x="400.5" y="385" angle="359" speed="10" vehicle="v"/>
</timestep>
</fcd-export>
