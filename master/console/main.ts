// The admin console. Each page is a folder; `shell` frames them, and only `api` calls the master.

import "./ui/theme.css";
import "./ui/controls.css";
import "./ui/layout.css";

import { ActivityPage } from "./activity/page";
import { ClusterPage } from "./cluster/page";
import { DataPage } from "./data/page";
import { ProfilePage } from "./profile/page";
import { QueryPage } from "./query/page";
import { ResourcePage } from "./resource/page";
import { showFrame } from "./shell/frame";
import { startRouter } from "./shell/router";
import { signIn } from "./shell/sign_in";
import { SparePage } from "./spare/page";
import { watchStatus } from "./store/status";

void signIn().then(() => {
  const pages = [
    new ClusterPage(),
    new QueryPage(),
    new ProfilePage(),
    new DataPage(),
    new ActivityPage(),
    new SparePage(),
    new ResourcePage(),
  ];
  showFrame(pages);
  startRouter(pages);
  watchStatus();
});
