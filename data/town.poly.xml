<additional>
    <poly id="block00" type="building" color="gray" fill="1" shape="9,9 191,9 191,191 9,191 9,9" />
    <poly id="block01" type="building" color="gray" fill="1" shape="9,209 191,209 191,391 9,391 9,209" />
    <poly id="block02" type="building" color="gray" fill="1" shape="9,409 191,409 191,591 9,591 9,409" />
    <poly id="block03" type="building" color="gray" fill="1" shape="9,609 191,609 191,791 9,791 9,609" />
    <poly id="block10" type="building" color="gray" fill="1" shape="209,9 391,9 391,191 209,191 209,9" />
    <poly id="block11" type="building" color="gray" fill="1" shape="209,209 391,209 391,391 209,391 209,209" />
    <poly id="block12" type="building" color="gray" fill="1" shape="209,409 391,409 391,591 209,591 209,409" />
    <poly id="block13" type="building" color="gray" fill="1" shape="209,609 391,609 391,791 209,791 209,609" />
    <poly id="block20" type="building" color="gray" fill="1" shape="409,9 591,9 591,191 409,191 409,9" />
    <poly id="block21" type="building" color="gray" fill="1" shape="409,209 591,209 591,391 409,391 409,209" />
    <poly id="block22" type="building" color="gray" fill="1" shape="409,409 591,409 591,591 409,591 409,409" />
    <poly id="block23" type="building" color="gray" fill="1" shape="409,609 591,609 591,791 409,791 409,609" />
    <poly id="block30" type="building" color="gray" fill="1" shape="609,9 791,9 791,191 609,191 609,9" />
    <poly id="block31" type="building" color="gray" fill="1" shape="609,209 791,209 791,391 609,391 609,209" />
    <poly id="block32" type="building" color="gray" fill="1" shape="609,409 791,409 791,591 609,591 609,409" />
    <poly id="block33" type="building" color="gray" fill="1" shape="609,609 791,609 791,791 609,791 609,609" />
</additional>
