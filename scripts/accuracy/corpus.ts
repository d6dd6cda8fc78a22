/**
 * The packages whose changes are carried. The judge's rules were tuned on `tuning` alone. A set that has led to a
 * change of a rule is no longer held out: move it into `tuning`, and choose new packages.
 */
export interface Corpus {
  /** `<name>@<first release>`; it and the releases after it make the run. */
  npm: string[];
  /** Source packages, in each of the suites. */
  debian: string[];
}

export const RELEASES = 10;

const words = (text: string): string[] => text.trim().split(/\s+/);

export const CORPORA: Record<string, Corpus | undefined> = {
  tuning: {
    npm: words(`
      express@4.16.0 qs@6.9.0 ws@8.5.0 node-gyp@8.0.0 nan@2.14.0 resolve@1.15.0 commander@8.0.0
      cordova-android@9.0.0 eslint-plugin-react@7.28.0 bulma@0.7.0 ajv@8.6.0 react-native-webview@11.17.0`),
    debian: words(`
      cron rsync less dash screen procps python-urllib3 ruby-rack libxml2 libwww-perl busybox jq shadow
      python-werkzeug libcommons-compress-java`),
  },
  "held-out": {
    npm: words(`
      koa@2.7.0 tape@5.0.0 node-addon-api@3.0.0 object-inspect@1.9.0 mocha@9.0.0 fastify@4.10.0 js-yaml@3.10.0
      react-native-svg@13.0.0 @openzeppelin/contracts@4.4.0 postcss@8.4.10`),
    debian: words(`
      wget cpio mutt python-tornado ruby-sinatra jinja2 dropbear w3m logrotate tiff pam php-twig net-tools`),
  },
};
