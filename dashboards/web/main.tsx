import { render } from 'preact';
import { RecordingApp } from './pages/recording/page.js';
import { App } from './shell/app.js';
import { stayConnected } from './state/connection.js';
import { startHorn } from './state/horn.js';

addEventListener('DOMContentLoaded', () => {
  const showsRecording = document.documentElement.dataset.shows === 'recording';
  render(showsRecording ? <RecordingApp /> : <App />, document.body);
  if (showsRecording) return;
  startHorn();
  stayConnected();
});
