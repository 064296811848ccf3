import { httpResource } from '@angular/common/http';
import { Directive, effect, ElementRef, inject, input } from '@angular/core';
import { AuthService } from 'ngx-jwt-session';

/** Used as `<img appProtectedSrc="/api/avatar" alt="Your picture" />`. */
@Directive({ selector: 'img[appProtectedSrc]' })
export class ProtectedImage {
  readonly appProtectedSrc = input.required<string>();

  constructor() {
    const auth = inject(AuthService);
    const image = inject<ElementRef<HTMLImageElement>>(ElementRef).nativeElement;
    // Reading userKey() drops the picture at a logout, and fetches it again for the next user.
    const file = httpResource.blob(() => auth.userKey() && this.appProtectedSrc());
    effect((onCleanup) => {
      if (!file.hasValue()) return;
      const url = URL.createObjectURL(file.value());
      image.src = url;
      onCleanup(() => {
        image.removeAttribute('src');
        URL.revokeObjectURL(url);
      });
    });
  }
}
