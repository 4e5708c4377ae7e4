<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>{{origin}}/feed.xml{{query}}</id>
  <title>fxytd gallery{{?subject}}: {{subject}}{{/subject}}</title>
  <updated>{{updated}}</updated>
  <link rel="self" href="{{origin}}/feed.xml{{query}}"/>
  <link href="{{origin}}/gallery{{query}}"/>
{{&entries}}</feed>
