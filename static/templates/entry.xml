  <entry>
    <id>{{origin}}/d/{{id}}</id>
    <title>{{title}}</title>
    <author><name>{{author}}{{^author}}Anonymous{{/author}}</name>{{?owner}}<uri>{{origin}}/a/{{owner}}</uri>{{/owner}}</author>
    <published>{{created}}</published>
    <updated>{{updated}}</updated>
    <link href="{{origin}}/d/{{id}}"/>
{{&categories}}    <content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml"><img src="{{origin}}{{poster}}" alt=""/><p>{{size}} bytes of {{language}}{{^owner}}{{?author}}. The name is {{standing}}.{{/author}}{{/owner}}</p>{{?about}}<p dir="auto">{{about}}</p>{{/about}}</div></content>
  </entry>
