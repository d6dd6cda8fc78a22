/**
 * The packages whose changes are carried. The judge's rules were tuned on `tuning` alone. A set that has led to a
 * change of a rule is no longer held out: move it into `tuning`, and choose new packages.
 */
export interface Corpus {
  /** `<name>@<first release>`; it and the releases after it make the run. */
  npm: string[];
  /** Source packages, in each of the suites. */
  debian: string[];
  /** Source packages whose whole queues are carried from each suite to the next. */
  queues: string[];
}

export const RELEASES = 10;

const words = (text: string): string[] => text.trim().split(/\s+/);

const TUNING_DEBIAN = words(`
  cron rsync less dash procps libxml2 busybox jq shadow libcommons-compress-java wget mutt python-tornado jinja2
  dropbear logrotate tiff pam net-tools tar nano lighttpd libarchive tcpdump ruby-nokogiri fail2ban supervisor lynx
  libssh2 cups-filters sudo libgcrypt20 openjpeg2 libsndfile cups dovecot krb5 proftpd-dfsg squid avahi bluez libgd2
  ncurses patch wpa xfsprogs pillow graphviz util-linux e2fsprogs findutils gawk grep sed make-dfsg m4 bison flex
  libevent libpcap libxslt freetype cairo pixman poppler lcms2 giflib libvorbis flac sox alsa-utils iptables dnsmasq
  isc-dhcp chrony haproxy nginx memcached redis tmux mc irssi socat nmap strace kmod cryptsetup acl attr libtirpc
  rpcbind autofs smartmontools sysstat rsyslog vsftpd tcsh python-django libyaml libzip gdbm coreutils diffutils gzip
  xz-utils bzip2 zlib pcre2 sqlite3 libpng1.6 libjpeg-turbo libwebp gdk-pixbuf fontconfig libx11 libtasn1-6 gnutls28
  nettle libssh nghttp2 libuv1 mailutils procmail ntpsec tinyproxy ethtool pciutils lsof psmisc dosfstools ntfs-3g
  squashfs-tools hdparm libcap2 audit dbus policykit-1 opensc libraw jbig2dec mpg123 opus taglib libexif djvulibre
  ghostscript texinfo groff man-db lua5.4 php-pear python-cryptography cvs`);

const TUNING_QUEUES = words(`
  openssh exim4 cyrus-sasl2 ppp mdadm net-snmp postfix parted nfs-utils openvpn lvm2 curl openldap gnupg2 zsh`);

const HELD_OUT_DEBIAN = words(`
  bash readline elfutils glib2.0 pango1.0 harfbuzz libsoup3 gstreamer1.0 pulseaudio libsdl2 libsdl1.2 openal-soft
  libcaca libheif libde265 openexr netpbm-free gnuplot qpdf mupdf libreswan strongswan freeradius mosquitto varnish
  knot nsd pdns keepalived open-iscsi multipath-tools lm-sensors ipmitool hwloc numactl fuse3 btrfs-progs cifs-utils
  apparmor libseccomp libpwquality cracklib2 gpgme1.0 p11-kit libksba json-c libconfig yajl inetutils ngircd weechat
  neomutt zip unzip p7zip lz4 libzstd python-pip setuptools lxml mako ruby-sinatra puma`);

export const CORPORA: Record<string, Corpus | undefined> = {
  tuning: {
    npm: words(`
      express@4.16.0 qs@6.9.0 ws@8.5.0 node-gyp@8.0.0 nan@2.14.0 resolve@1.15.0 commander@8.0.0 cordova-android@9.0.0
      eslint-plugin-react@7.28.0 bulma@0.7.0 ajv@8.6.0 react-native-webview@11.17.0 koa@2.7.0 tape@5.0.0
      node-addon-api@3.0.0 object-inspect@1.9.0 mocha@9.0.0 fastify@4.10.0 js-yaml@3.10.0 react-native-svg@13.0.0
      @openzeppelin/contracts@4.4.0 postcss@8.4.10 yargs@16.0.0 undici@5.10.0 pino@8.0.0 nodemailer@6.6.0 sharp@0.30.0
      handlebars@4.5.0 react-native-screens@3.15.0 knex@2.0.0 joi@17.4.0 axios@0.19.0 mysql2@2.1.0 marked@4.0.0
      winston@3.3.0 react-native-maps@1.0.0 bcrypt@3.0.0 svgo@2.3.0 hapi@17.5.0 cordova-ios@5.0.0 pg@8.5.0
      mongoose@6.0.0 webpack-dev-server@4.0.0 eslint-plugin-import@2.22.0 sinon@9.0.0 better-sqlite3@7.0.0
      react-native-video@5.0.0 http-proxy@1.14.0 body-parser@1.17.0 tar@6.0.0 sequelize@6.3.0 ioredis@4.14.0
      nodemon@2.0.0 stylelint@13.0.0 chokidar@3.0.0 sqlite3@4.0.0 react-native-gesture-handler@2.1.0 superagent@5.0.0
      ejs@2.5.1 karma@5.0.0`),
    debian: TUNING_DEBIAN,
    queues: [...TUNING_DEBIAN, ...TUNING_QUEUES],
  },
  "held-out": {
    npm: words(`
      socket.io@2.0.0 jsonwebtoken@8.0.0 log4js@6.0.0 eslint-plugin-vue@8.0.0 react-native-permissions@3.0.0
      form-data@2.1.0 serialport@9.0.0 sass-loader@10.0.0 bootstrap-sass@3.3.1 uglify-js@3.13.0`),
    debian: HELD_OUT_DEBIAN,
    queues: HELD_OUT_DEBIAN,
  },
};

export function corpusNamed(name: string): Corpus {
  const corpus = CORPORA[name];
  if (!corpus) throw new Error(`there is no set named ${name}`);
  return corpus;
}
