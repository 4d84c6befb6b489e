<?xml version="1.0" encoding="UTF-8"?>
<additional>
  <location netOffset="-456114.6,-5427629.2" convBoundary="0,0,10,10" projParameter="+proj=utm +zone=32"/>
  <poly id="a" type="building.yes" shape="0,0 10,0 10,10 5,5 0,10 0,0"/>
  <poly id="b" type="amenity" geo="1" shape="8.4,49 8.401,49 8.4,49.001"><param key="building" value="yes"/></poly>
  <poi id="c" x="1" y="2"/>
</additional>
