    <category term="{{tag}}"/>
